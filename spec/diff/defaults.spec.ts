import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { z as z40 } from 'zod3/v4';
import { checkAgainst, checkEdit, recordFormat2, taking } from './released-edits.js';
import { diffContracts, toLines } from './two-versions.js';

describe('a new request field, in a released version', () => {
  const REACHES = 'is new, and its default of 2 applies to every existing client.';
  const COMPUTED = 'is new, and its default applies to every existing client.';

  for (const [part, subject] of [
    ['request', 'Request field'],
    ['query', 'Query parameter'],
    ['headers', 'Request header'],
  ]) {
    it(`is changed if it has a default, in the ${part}`, async () => {
      const edited = taking(z.object({ limit: z.number().default(2) }), part);
      expect(await checkEdit(taking(z.object({}), part), edited)).to.deep.equal([
        `? ${subject} "limit" ${REACHES}`,
      ]);
    });
  }

  for (const [title, library, field, message] of [
    ['a computed default', z, z.number().default(Math.random), COMPUTED],
    ['a catch', z, z.number().catch(2), REACHES],
    ['a default in Zod 4.0', z40, z40.number().default(2), REACHES],
    ['a default in Zod 3', z3, z3.number().default(2), REACHES],
    ['a computed default in Valibot', v, v.optional(v.number(), () => 2), COMPUTED],
  ]) {
    it(`is changed if it is nested and has ${title}`, async () => {
      const build = (shape) => taking(library.object({ lines: library.array(library.object(shape)) }));
      expect(await checkEdit(build({}), build({ n: field }))).to.deep.equal([
        `? Request field "lines[]/n" ${message}`,
      ]);
    });
  }

  it('is additive if only a field inside it has a default', async () => {
    const page = z.object({ limit: z.number().default(2) }).optional();
    expect(await checkEdit(taking(z.object({})), taking(z.object({ page })))).to.deep.equal([
      '+ Request field "page" is new.',
    ]);
  });

  const [before, after] = [taking(z.object({})), taking(z.object({ limit: z.number().default(2) }))];

  it('stays additive in format 2', async () =>
    expect(await checkAgainst(await recordFormat2(before), after)).to.deep.equal([
      '+ Request field "limit" is new.',
    ]));

  it('is additive between two versions', async () =>
    expect(toLines(await diffContracts(before.contract, after.contract))).to.deep.equal([
      '+ Request field "limit" is new.',
    ]));
});

describe('another default, in a released version', () => {
  it('is breaking in Zod 4.0', async () => {
    const build = (value) => taking(z40.object({ on: z40.boolean().default(value) }));
    expect(await checkEdit(build(true), build(false))).to.deep.equal([
      '! Request field "on" defaults to false instead of true.',
    ]);
  });

  it('is not seen in the result of a function in Zod 4.0', async () => {
    const build = (year) => taking(z40.object({ year: z40.number().default(() => year) }));
    expect(await checkEdit(build(2030), build(2031))).to.deep.equal([]);
  });

  it("is changed in Zod 3's catch", async () => {
    const build = (value) => taking(z3.object({ n: z3.number().catch(value) }));
    expect(await checkEdit(build(1), build(2))).to.deep.equal([
      '? In In: Field "n" has the rule "catch [2]" instead of the rule "catch [1]".',
    ]);
  });

  it('is not recorded in format 2 where its releases did not', async () => {
    const getRules = async (schema) => (await recordFormat2(taking(schema))).requests.In.rules[''];
    expect(await getRules(z40.boolean().default(true))).to.deep.equal(['type boolean', 'default computed']);
    expect(await getRules(z3.number().catch(1))).to.deep.equal(['type catch', 'type number']);
  });
});
