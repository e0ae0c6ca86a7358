import { expect } from 'chai';
import { SchemaValidators } from '../../../lib/scenarios/run/schema-validators.js';

describe('validating responses in several versions', () => {
  it("uses each version's own meaning of a nested name", async () => {
    const validators = new SchemaValidators();
    const accepts = async (type) => {
      const schemas = { List: { items: { $ref: '#/schemas/Item' } }, Item: { type } };
      return (await validators.get({ $ref: '#/schemas/List' }, schemas))([1]);
    };
    expect([await accepts('number'), await accepts('string')]).to.deep.equal([true, false]);
  });
});
