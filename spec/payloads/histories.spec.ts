import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { serveVersions } from '../support/history.js';
import { holds } from '../support/property.js';

// A version's shape is a root key and, for each of three amounts, a path and a unit.
const FIRST = { root: undefined, fields: ['a', 'b', 'c'].map((key) => ({ path: [key], unit: 1 })) };
const edits = fc.array(
  fc.record({ kind: fc.constantFrom('rename', 'swap', 'nest', 'lift', 'unit', 'root'), at: fc.nat(2) }),
  { maxLength: 3 },
);

function edited(shape, { kind, at }, fresh) {
  const fields = structuredClone(shape.fields);
  const [field, other] = [fields[at], fields[(at + 1) % 3]];
  if (kind === 'root') return { fields, root: at ? `root${fresh}` : undefined };
  if (kind === 'rename') field.path = field.path.with(-1, `key${fresh}`);
  if (kind === 'swap') [field.path, other.path] = [other.path, field.path];
  if (kind === 'nest') field.path = [`box${fresh}`, ...field.path];
  if (kind === 'lift') field.path = field.path.slice(-1);
  if (kind === 'join') field.path = [...other.path.slice(0, -1), `key${fresh}`];
  if (kind === 'box' && field.path.length > 1) {
    const [box] = field.path;
    for (const each of fields) if (each.path[0] === box) each.path = each.path.with(0, `${box}_`);
  }
  if (kind === 'unit') field.unit *= 2;
  return { ...shape, fields };
}

function buildShapes(history) {
  const shapes = [FIRST];
  for (const [i, list] of history.entries())
    shapes.push(list.reduce((shape, edit, j) => edited(shape, edit, `${i}_${j}`), shapes.at(-1)));
  return shapes;
}

const read = (value, path) => path.reduce((inner, key) => inner?.[key], value);
const put = (value, [key, ...rest], leaf) => ({
  ...value,
  [key]: rest.length ? put(value?.[key], rest, leaf) : leaf,
});
const tree = ({ fields }, leaf) => fields.reduce((all, field, i) => put(all, field.path, leaf(field, i)), {});
const buildRow = (shape, amounts) => tree(shape, ({ unit }, i) => amounts[i] * unit);
const wrapped = ({ root }, value) => (root ? { [root]: value } : value);
const mapValues = (object, fn) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, fn(v)]));
const buildSchema = (node) => (node === true ? z.number() : z.strictObject(mapValues(node, buildSchema)));

function buildEntry(shape, before) {
  const keys = tree(shape, () => true);
  const map = shape.root ? { [shape.root]: '' } : {};
  const entry = { schema: buildSchema(wrapped(shape, keys)), map };
  if (!before) return entry;
  const moves = shape.fields
    .map(({ path }, i) => [before.fields[i].path.join('/'), path.join('/')])
    .filter(([from, to]) => from !== to);
  if (moves.length > 0) entry.renamed = Object.fromEntries(moves);
  if (shape.fields.some(({ unit }, i) => unit !== before.fields[i].unit))
    entry.upgrade = (body) =>
      tree(shape, ({ path, unit }, i) => (read(body, path) * unit) / before.fields[i].unit);
  return entry;
}

function buildPresenter(shapes) {
  return definePresenter('Thing', ({ field, object, root, downgrade }) => {
    const declare = (node, limits) => {
      for (const [key, inner] of Object.entries(node))
        if (inner === true) field(key, { type: 'number', ...limits });
        else object(key, limits, () => declare(inner, {}));
    };
    for (const [i, shape] of shapes.entries()) {
      const limits = { versions: i + 1 };
      const keys = tree(shape, () => true);
      declare(keys, limits);
      if (shape.root) root(shape.root, limits);
      if (i === 0) continue;
      const listAmounts = (row) => shape.fields.map(({ path, unit }) => read(row, path) / unit);
      downgrade(i + 1, (row) => buildRow(shapes[i - 1], listAmounts(row)));
    }
  });
}

async function serveHistory(shapes) {
  const entries = shapes.map((shape, i) => [i + 1, buildEntry(shape, shapes[i - 1])]);
  const request = defineRequest('ThingCreate', Object.fromEntries(entries));
  const seen = [];
  const to = (ctx) => void seen.push((ctx.body = Object.freeze(ctx.state.input.body)));
  const api = await serveVersions(
    entries.map(([version]) => version),
    ({ post }) => post('things', { to, contract: { request, response: buildPresenter(shapes) } }),
  );
  return { ...api, seen };
}

// These edits also move an amount into, or out of, an object that holds others.
const regroupings = fc.array(
  fc.record({
    kind: fc.constantFrom('rename', 'swap', 'nest', 'lift', 'join', 'join', 'box'),
    at: fc.nat(2),
  }),
  { minLength: 1, maxLength: 3 },
);

/** The moves between two shapes. With `whole`, a renamed object has a move of its own, and its properties may have none. */
function listMoves(before, shape, whole) {
  const pairs = shape.fields.map(({ path }, i) => [before.fields[i].path, path]);
  const boxes = pairs
    .filter(([from, to]) => whole && from.length > 1 && to.length > 1 && to[0] === `${from[0]}_`)
    .map(([from, to]) => [from[0], to[0]]);
  const carried = ([first, ...rest]) => [new Map(boxes).get(first) ?? first, ...rest];
  const moves = pairs.filter(([from, to]) => carried(from).join('/') !== to.join('/'));
  return Object.fromEntries([...boxes, ...moves.map((pair) => pair.map((path) => path.join('/')))]);
}

const patchSchema = (lib, node) =>
  node === true ? lib.number() : lib.object(mapValues(node, (inner) => patchSchema(lib, inner).nullish()));

/** A partial body, in which each key is left out, null or sent, as `choices` says. */
function buildPatch(node, choices) {
  const members = Object.entries(node).flatMap(([key, inner]) => {
    const choice = choices.next().value;
    if (choice === 'absent') return [];
    return [[key, choice === 'null' ? null : inner === true ? 7 : buildPatch(inner, choices)]];
  });
  return Object.fromEntries(members);
}

/** RFC 7396. */
function mergePatch(record, patch) {
  if (typeof patch !== 'object') return patch;
  const merged = { ...record };
  for (const [key, value] of Object.entries(patch))
    if (value === null) delete merged[key];
    else merged[key] = mergePatch(merged[key], value);
  return merged;
}

describe('a history written with steps', () => {
  for (const [name, lib] of Object.entries({ 'Zod 4': z, 'Zod 3': z3 })) {
    it(`clears and sets just what a merge patch did for the client, with ${name}`, () =>
      holds(
        60,
        [
          fc.array(regroupings, { minLength: 1, maxLength: 6 }),
          fc.infiniteStream(fc.constantFrom('absent', 'null', 'sent', 'sent')),
          fc.boolean(),
        ],
        async (history, choices, whole) => {
          const shapes = buildShapes(history);
          const keys = shapes.map((shape) => tree(shape, () => true));
          const entries = shapes.map((shape, i) => [
            i + 1,
            {
              schema: patchSchema(lib, keys[i]),
              renamed: i ? listMoves(shapes[i - 1], shape, whole) : undefined,
            },
          ]);
          const request = defineRequest('ThingUpdate', Object.fromEntries(entries));
          const applyPatch = (shape, patch) => {
            const patched = mergePatch(buildRow(shape, [1, 2, 3]), patch);
            return shape.fields.map(({ path }) => read(patched, path));
          };
          for (const [i, shape] of [...shapes.entries(), ...shapes.entries()]) {
            const sent = buildPatch(keys[i], choices);
            const received = await request.process(sent, i + 1);
            expect(applyPatch(shapes.at(-1), received), JSON.stringify([i + 1, sent, received])).to.eql(
              applyPatch(shape, sent),
            );
          }
        },
      ));
  }

  it('gives the action the same query again when a link built from it is followed', () =>
    holds(
      15,
      [fc.array(regroupings, { minLength: 1, maxLength: 5 }), fc.boolean()],
      async (history, whole) => {
        const shapes = buildShapes(history);
        const entries = shapes.map((shape, i) => [
          i + 1,
          {
            schema: buildSchema(tree(shape, () => true)),
            renamed: i ? listMoves(shapes[i - 1], shape, whole) : undefined,
          },
        ]);
        const contract = { query: defineRequest('ThingFilter', Object.fromEntries(entries)) };
        const to = (ctx) => {
          const { query } = ctx.state.input;
          ctx.body = { query, link: api.routes.pathFor('things', query, { ctx }) };
        };
        const api = await serveVersions(
          entries.map(([version]) => version),
          ({ get }) => get('things', { to, contract, as: 'things' }),
        );
        for (const [i, { fields }] of shapes.entries()) {
          const pairs = fields.map(
            ({ path: [first, ...rest] }, j) => `${first}${rest.map((key) => `[${key}]`).join('')}=${j + 1}`,
          );
          const { link } = (await api.ask(i + 1, `GET /things?${pairs.join('&')}`)).json;
          expect((await api.ask(i + 1, `GET ${link}`)).json.query).to.eql(buildRow(shapes.at(-1), [1, 2, 3]));
        }
      },
    ));

  it('gives each client what it sent and the app one shape, and a new version changes no older one', () =>
    holds(
      12,
      [
        fc.array(edits, { minLength: 1, maxLength: 9, size: 'max' }),
        fc.uniqueArray(fc.integer({ min: 1, max: 999 }), { minLength: 3, maxLength: 3 }),
      ],
      async (history, amounts) => {
        const shapes = buildShapes(history);
        const [api, earlier] = [await serveHistory(shapes), await serveHistory(shapes.slice(0, -1))];
        for (const [i, shape] of shapes.entries()) {
          const sent = wrapped(shape, buildRow(shape, amounts));
          const answer = await api.at(i + 1, 'POST /things', sent);
          expect([answer.status, answer.json]).to.eql([200, sent]);
          expect(api.seen.at(-1)).to.eql(buildRow(shapes.at(-1), amounts));
          if (i === history.length) continue;
          for (const body of [sent, wrapped(shape, {})]) {
            const [now, then] = await Promise.all(
              [api, earlier].map(({ ask }) => ask(i + 1, 'POST /things', body)),
            );
            expect([now.status, now.text]).to.eql([then.status, then.text]);
          }
        }
      },
    ));
});
