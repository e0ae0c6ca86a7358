import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { defineRequest } from '../../lib/payloads/index.js';
import { holds } from '../support/property.js';
import { diffContract } from './two-versions.js';

// Each version puts the same three values at other paths. A value's schema is a literal, which tells it from the others.
const PATHS = ['a', 'b', 'c', 'x/a', 'x/b', 'y/a', 'y/z/b'];
const layouts = fc.array(fc.shuffledSubarray(PATHS, { minLength: 3, maxLength: 3 }), {
  minLength: 4,
  maxLength: 4,
});
const version = fc.integer({ min: 1, max: 4 });

function buildSchema(entries) {
  const keys = [...new Set(entries.map(([[key]]) => key))];
  const buildProperty = (key) => {
    const inner = entries.filter(([[first]]) => first === key).map(([path, value]) => [path.slice(1), value]);
    return inner[0][0].length === 0 ? z.literal(inner[0][1]) : buildSchema(inner);
  };
  return z.object(Object.fromEntries(keys.map((key) => [key, buildProperty(key)])));
}

function buildRequest(all) {
  const entries = all.map((layout, i) => {
    const moves = (all[i - 1] ?? [])
      .map((from, value) => [from, layout[value]])
      .filter(([from, to]) => from !== to);
    const schema = buildSchema(layout.map((path, value) => [path.split('/'), value]));
    return [i + 1, { schema, ...(moves.length > 0 && { renamed: Object.fromEntries(moves) }) }];
  });
  return defineRequest('Item', Object.fromEntries(entries));
}

/** A message as `old > new`. One that is no move stays as it is. */
function readMove(message) {
  const [, from, verb, to] = /^Request field "(.+)" is (renamed|moved) to "(.+)"\.$/.exec(message) ?? [];
  if (!from) return message;
  return `${from} > ${verb === 'renamed' ? from.replace(/[^/]+$/, to) : to}`;
}

describe('the diff of random histories of renames', () => {
  it('lists exactly the move of each value that has another path', () =>
    holds(150, [layouts, version, version], async (all, from, to) => {
      const { differences } = await diffContract({ request: buildRequest(all) }, from, to);
      const [older, newer] = [all[from - 1], all[to - 1]];
      const expected = older.flatMap((path, value) =>
        path === newer[value] ? [] : `${path} > ${newer[value]}`,
      );
      expect(differences.map(({ message }) => readMove(message))).to.have.members(expected);
    }));
});
