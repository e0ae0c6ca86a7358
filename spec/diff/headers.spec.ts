import { expect } from 'chai';
import { z } from 'zod';
import { definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { diffContract, diffContracts, toLines } from './two-versions.js';

const text = z.string();

describe('the diff of request headers', () => {
  for (const [title, entry, expected] of [
    [
      'breaks on a newly required header',
      { schema: z.object({ 'x-key': text, 'x-shop': text }) },
      '! Request header "x-shop" is new and required.',
    ],
    [
      'allows a new optional header',
      { schema: z.object({ 'x-key': text, 'x-shop': text.optional() }) },
      '+ Request header "x-shop" is new.',
    ],
    [
      'reports a renamed header as a move',
      { schema: z.object({ 'api-key': text }), renamed: { 'x-key': 'api-key' } },
      '! Request header "x-key" is renamed to "api-key".',
    ],
    [
      'lists a step',
      { upgrade: (headers) => headers, description: 'Keys are longer.' },
      '! Keys are longer.',
    ],
    [
      'reports a new refinement',
      { schema: z.object({ 'x-key': text.refine((key) => key !== '') }) },
      '? Request header "x-key" gains a refinement.',
    ],
  ]) {
    it(title, async () => {
      const headers = defineRequest('Keys', { 1: { schema: z.object({ 'x-key': text }) }, 2: entry });
      expect(toLines(await diffContract({ headers }))).to.deep.equal([expected]);
    });
  }
});

describe("the diff of a response's headers and media types", () => {
  const response = definePresenter('Row', ({ field }) => field('id'));
  const total = (header, name = 'X-Total') => ({ responseHeaders: { [name]: header } });
  for (const [title, older, newer, expected] of [
    ['breaks on a lost header', total({}), total({ before: 2 }), ['! Response header "X-Total" is removed.']],
    [
      'breaks on a header of another type',
      total({ type: 'integer' }),
      total({}, 'x-total'),
      ['! Response header "x-total" changes from integer to string.'],
    ],
    ['allows a new header', {}, total({}), ['+ Response header "X-Total" is new.']],
    ["ignores a header's case and description", total({}), total({ description: 'Rows.' }, 'x-total'), []],
    [
      'breaks on a lost media type',
      { produces: ['text/csv', 'application/pdf'] },
      { produces: 'text/csv' },
      ['! The response is no longer available as application/pdf.'],
    ],
    [
      'allows a new media type beside JSON',
      { response },
      { response, produces: 'text/csv' },
      ['+ The response is also available as text/csv.'],
    ],
    [
      'breaks on JSON that gives way to another media type',
      { response },
      { produces: 'text/csv', status: 200 },
      [
        '! The response is no longer available as application/json.',
        '+ The response is now available as text/csv.',
      ],
    ],
    [
      'ignores the case and order of media types',
      { produces: ['a/b', 'c/d'] },
      { produces: ['C/D', 'a/b'] },
      [],
    ],
  ]) {
    it(title, async () => expect(toLines(await diffContracts(older, newer))).to.deep.equal(expected));
  }
});
