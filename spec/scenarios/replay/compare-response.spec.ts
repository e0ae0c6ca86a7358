import { expect } from 'chai';
import { formatDottedPath } from '../../../lib/scenarios/recording-format.js';
import { compareResponse } from '../../../lib/scenarios/replay/compare-response.js';

function listKinds(stored, actual) {
  const response = { status: 200, body: actual };
  const mismatches = compareResponse({ status: 200, body: stored }, response, {
    actors: {},
    responses: [response],
  });
  return mismatches.map(({ kind, path }) => `${kind} ${formatDottedPath(path)}`);
}

describe('the kinds of mismatch', () => {
  const uuid = { $any: 'string', form: 'uuid' };
  const link = { $text: ['/a/', { $from: 1, at: ['body', 'id'] }] };
  const cases = {
    'a new row is only a length': [
      [{ a: 1, b: null }],
      [
        { a: 1, b: null },
        { a: null, b: 'x' },
      ],
      'length body',
    ],
    'a last page that gains a cursor is only a value': [
      { next_cursor: null },
      { next_cursor: 'a' },
      'value body.next_cursor',
    ],
    'a new row does not hide a lost property': [
      [{ a: 1 }],
      [{}, {}],
      'length body',
      'lost body[0].a',
      'lost body[1].a',
    ],
    'a new row does not hide a lost optional property': [
      [{ a: 1 }, {}],
      [{}, {}, {}],
      'length body',
      'lost body[0].a',
      'lost body[1].a',
      'lost body[2].a',
    ],
    'a removed row does not hide another type': [
      [{ a: [1] }, { a: [] }],
      [{ a: ['1'] }],
      'length body',
      'type body[0].a[0]',
    ],
    'a removed row does not hide a lost form': [[uuid, uuid], ['a'], 'length body', 'type body[0]'],
    'a null that moves with its row is a value': [
      [{ a: null }, { a: 1 }],
      [{ a: 1 }, { a: null }],
      'value body[0].a',
      'value body[1].a',
    ],
    'a null in every row is a type': [[{ a: null }, { a: 1 }], [{ a: null }, { a: null }], 'type body[1].a'],
    'other text around a reference is a value': [{ id: 7, link }, { id: 7, link: '/b/7' }, 'value body.link'],
    'a lost reference is a type': [{ id: 7, link }, { id: 7, link: '/a/8' }, 'type body.link'],
    'the order of a success counts': [
      { errors: [1, 2] },
      { errors: [2, 1] },
      'value body.errors[0]',
      'value body.errors[1]',
    ],
    'a time of an older format has no zone or distance to keep': [{ $any: 'date-time' }, '2001-02-03 04:05'],
  };
  for (const [name, [stored, actual, ...kinds]] of Object.entries(cases)) {
    it(name, () => expect(listKinds(stored, actual)).to.deep.equal(kinds));
  }
});
