import { expect } from 'chai';
import { z } from 'zod';
import { defineRequest } from '../../../../lib/payloads/index.js';
import { conforms } from '../../../support/json-schema.js';

const pointers = async (request, input, version = 1) =>
  (await request.safeProcess(input, version)).errors?.map(({ pointer }) => pointer);
const frozen = (value) => JSON.parse(JSON.stringify(value), (_, each) => Object.freeze(each));

describe('an embedded request', () => {
  const Address = defineRequest('Address', {
    1: {
      schema: z.strictObject({ zip: z.string(), geo: z.object({ lng: z.number() }).optional() }),
      map: { zip: 'postcode', 'geo/lng': 'geo/lon' },
    },
    2: {
      schema: z.strictObject({ postcode: z.string(), geo: z.object({ lon: z.number() }).optional() }),
      map: {},
    },
  });
  const Order = defineRequest('Order', {
    1: {
      schema: z.strictObject({ id: z.int(), extra: z.object({}).nullish() }),
      embed: {
        to: Address,
        'stops[]': { request: Address, optional: true, nullable: true },
        'extra/at': Address.property('geo'),
      },
      map: { to: 'address' },
    },
  });

  it('follows its own versions, whole, in a list, or as one property', async () => {
    const output = {
      id: 1,
      address: { postcode: 'a' },
      stops: [{ postcode: 'b' }],
      extra: { at: { lon: 1 } },
    };
    const inputs = [
      { id: 1, to: { zip: 'a' }, stops: [{ zip: 'b' }], extra: { at: { lng: 1 } } },
      { id: 1, to: { postcode: 'a' }, stops: [{ postcode: 'b' }], extra: { at: { lon: 1 } } },
    ];
    for (const [i, input] of inputs.entries()) {
      expect(await Order.process(frozen(input), i + 1)).to.deep.equal(output);
      expect([1, 2].map((version) => conforms(Order.jsonSchema(version), input))).to.deep.equal([
        i === 0,
        i === 1,
      ]);
    }
    expect(await Order.property('to').process({ zip: 'a' }, 1)).to.deep.equal({ postcode: 'a' });
  });

  it("reports its issues beside its parent's, and maps errors back", async () => {
    expect(await pointers(Order, { id: 'x', stops: [{ zip: 'a' }, {}] })).to.deep.equal([
      '#/id',
      '#/to',
      '#/stops/1/zip',
    ]);
    expect(await pointers(Order, { id: 1, to: { zip: 'a' }, stops: 'x' })).to.deep.equal(['#/stops']);
    expect(await pointers(Order, { id: 1, to: { zip: 'a' }, stops: null })).to.equal(undefined);
    expect(['address/postcode', 'stops/3/postcode'].map((path) => Order.externalPath(path, 1))).to.deep.equal(
      ['to/zip', 'stops/3/zip'],
    );
  });

  it('is validated and kept under parents that the schema does not know', async () => {
    const request = defineRequest('Trip', { 1: { schema: z.object({}), embed: { 'legs[]/to': Address } } });
    expect(await request.process({ legs: [{ to: { zip: 'a' }, other: 1 }] }, 1)).to.deep.equal({
      legs: [{ to: { postcode: 'a' } }],
    });
    expect(await pointers(request, { legs: [{ to: { zip: 5 } }] })).to.deep.equal(['#/legs/0/to/zip']);
  });

  it('names a property that a version lacks', () =>
    expect(() => Address.property('zip').jsonSchema(2)).to.throw(
      'Address has no schema for "zip" in version 2',
    ));
});
