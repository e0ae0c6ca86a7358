import * as converter from '@valibot/to-json-schema';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod3';
import { defineRequest } from '../../../lib/payloads/index.js';
import { appFunction, itWithValibotJsonSchema, itWithZodJsonSchema } from './probes.js';

describe('a request that relies on those internals', () => {
  const define = (schema) => defineRequest('Any', { 1: { schema } });
  const fail = () => Promise.reject(new Error('down'));
  const failLater = () => new Promise((resolve) => setTimeout(resolve, 5)).then(fail);

  for (const [library, build] of [
    ['Zod 4', (a, b) => z.object({ key: z.string().refine(a).refine(b) })],
    ['Zod Mini', (a, b) => mini.object({ key: mini.string().check(mini.refine(a), mini.refine(b)) })],
    ['Zod 3', (a, b) => z3.object({ key: z3.string().refine(a), other: z3.any().refine(b) })],
    ['Valibot', (a, b) => v.objectAsync({ key: v.intersectAsync([v.customAsync(a), v.customAsync(b)]) })],
  ]) {
    it(`validates with async functions in ${library}`, async () => {
      const pass = async () => true;
      expect(await define(build(pass, pass)).process({ key: 'x' }, 1)).to.eql({ key: 'x' });
    });

    // Mocha fails the run if a rejection is left unhandled.
    it(`throws one error when two async functions fail in ${library}`, async () => {
      const error = await define(build(failLater, fail)).process({ key: 'x' }, 1).catch(appFunction);
      expect(error.message).to.equal('down');
    });
  }

  it('gets its properties from an object of each library', async () => {
    for (const library of [z, mini, z3, v]) {
      const request = define(library.object({ key: library.string() }));
      expect(await request.property('key').process('x', 1)).to.equal('x');
    }
  });

  itWithZodJsonSchema('converts what a preprocess function in a Zod union returns', async () => {
    const request = define(z.union([z.preprocess((id) => id.trim(), z.bigint()), z.boolean()]));
    expect(await request.process('5', 1)).to.equal(5n);
  });

  itWithValibotJsonSchema('converts a bigint for Valibot', async () => {
    const request = define(converter.toStandardJsonSchema(v.object({ id: v.bigint() })));
    expect(await request.process({ id: '5' }, 1)).to.eql({ id: 5n });
  });
});
