import { expect } from 'chai';
import { z } from 'zod';
import { checkAgainst, checkEdit, recordFormat2, taking } from './released-edits.js';

describe('a harmless edit that a client can see', () => {
  const sunset = '2040-01-01';
  const brownouts = [{ from: '2039-01-01T10:00Z', to: '2039-01-01T11:00Z' }];
  const body = z.object({ a: z.string() });

  for (const [before, after, message] of [
    [
      { version: { sunset } },
      { version: { sunset: '2041-01-01' } },
      'It has its sunset on 2041-01-01, and not on 2040-01-01.',
    ],
    [{ version: { sunset } }, {}, 'It no longer has a sunset.'],
    [{}, { version: { deprecated: sunset } }, 'It is deprecated as of 2040-01-01.'],
    [{ deprecated: sunset }, {}, 'The route is no longer deprecated.'],
    [{ deprecated: sunset }, { deprecated: '2039-01-01' }, 'The route is deprecated as of 2039-01-01.'],
    [
      { version: { sunset } },
      { version: { sunset, afterSunset: 'serve' } },
      'It will still be served after its sunset.',
    ],
    [
      { version: { sunset, brownouts } },
      { version: { sunset } },
      'It no longer has the brownout from 2039-01-01T10:00:00Z to 2039-01-01T11:00:00Z.',
    ],
    [taking(body), taking(body.optional()), 'The request body is now optional.'],
    [{}, { contract: { status: 204 } }, 'The success status is now stated as 204.'],
  ]) {
    it(`is additive: ${message}`, async () =>
      expect(await checkEdit(before, after)).to.deep.equal([`+ ${message}`]));

    it(`passes in format 2: ${message}`, async () =>
      expect(await checkAgainst(await recordFormat2(before), after)).to.deep.equal([]));
  }
});
