import { expect } from 'chai';
import { SchemaDiff } from '../../lib/json-schema/compare/schema-diff.js';

const judge = (direction, older, newer) =>
  new SchemaDiff(direction, older, newer).compare(older, newer).map(({ verdict }) => verdict);

describe('a $ref that cannot be followed', () => {
  const [remote, text] = [{ $ref: 'https://example.com/a.json' }, { type: 'string' }];
  const nested = (schema) => ({ properties: { a: { $ref: '#/definitions/A', definitions: { A: schema } } } });

  for (const direction of ['input', 'output']) {
    for (const [title, older, newer] of [
      ['replaces a type', text, remote],
      ['gives way to a type', remote, text],
      ['points elsewhere', remote, { $ref: 'https://example.com/b.json' }],
      ['may mean a definition that differs', nested(text), nested({ type: 'number' })],
    ]) {
      it(`is changed in ${direction} when it ${title}`, () =>
        expect(judge(direction, older, newer)).to.deep.equal(['changed']));
    }

    it(`is no difference in ${direction} while it stays the same`, () =>
      expect(judge(direction, nested(text), nested({ ...text }))).to.deep.equal([]));
  }
});

describe("a request's pattern", () => {
  for (const [older, newer, verdict] of [
    ['^(a|b)$', '^(a|b|c)$', 'additive'],
    ['^x(?:Z)+$', '^x(?:Z|([+-]\\d))+$', 'additive'],
    ['^a$', '^a$|^b$', 'additive'],
    ['^(a|b|c)$', '^(a|b)$', 'breaking'],
    ['^(?!a)', '^(?!a|b)', 'breaking'],
    ['^(?=(ab))\\1$', '^(?=(a|ab))\\1$', 'breaking'],
    ['^\\(a\\)$', '^\\(b|a\\)$', 'breaking'],
    ['^[^(a)]$', '^[^(a|b)]$', 'breaking'],
  ]) {
    it(`is ${verdict} from ${older} to ${newer}`, () => {
      const [was, is] = [older, newer].map((pattern) => ({ type: 'string', pattern }));
      expect(judge('input', was, is)).to.deep.equal([verdict]);
    });
  }
});
