import { expect } from 'chai';
import fc from 'fast-check';
import { packRecordings, unpackRecordings } from '../../lib/scenarios/shared-headers.js';
import { holds } from '../support/property.js';

describe('the headers that responses share', () => {
  const value = fc.constantFrom<unknown>('a', 'a', 'a', 'b', { $any: 'string' }, { origin: true });
  const headers = fc.record({ one: value, two: value, constructor: value }, { requiredKeys: ['one'] });
  const exchange = fc.record({
    request: fc.constant({ method: 'GET', path: '/' }),
    response: fc.record({ status: fc.constant(200), headers }, { requiredKeys: ['status'] }),
  });
  const recordings = fc.dictionary(fc.constantFrom('a', 'b', 'c', '$headers'), fc.array(exchange));
  const throughJson = (data) => JSON.parse(JSON.stringify(data));

  it('are read back as each response had them', () =>
    holds(200, [recordings], (original) => {
      const stored = throughJson(packRecordings(throughJson(original)));
      expect(unpackRecordings(stored, '1')).to.deep.equal(throughJson(original));
    }));
});
