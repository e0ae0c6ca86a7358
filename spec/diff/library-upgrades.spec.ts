import { expect } from 'chai';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z40 } from 'zod3/v4';
import { checkAgainst, checkEdit, recordApi, recordFormat2, taking } from './released-edits.js';

const upgraded = (places) =>
  `? Another release of the schema library may accept other values for ${places}. See its changelog.`;

describe('an upgrade of Zod', () => {
  const api = (shape) => taking(z.object(shape));

  /** The snapshot of a shape, with each property as Zod 4.0 wrote it. */
  async function recordAsBefore(record, buildShape) {
    const snapshot = await record(api(buildShape(z)));
    snapshot.schemas.In.properties = z40.toJSONSchema(z40.object(buildShape(z40)), {
      io: 'input',
    }).properties;
    if (snapshot.requests.In.library) snapshot.requests.In.library.releases = 'Zod 4.0.0';
    return snapshot;
  }

  for (const [format, record] of [
    [2, recordFormat2],
    [3, recordApi],
  ]) {
    it(`passes where only the spelling differs, in format ${format}`, async () => {
      const shape = (zod) => ({
        to: zod.array(zod.email().max(50)),
        at: zod.tuple([zod.number(), zod.number().optional()]),
        code: zod.string().startsWith('a'),
        opens: zod.iso.time(),
      });
      expect(await checkAgainst(await recordAsBefore(record, shape), api(shape(z)))).to.deep.equal([]);
    });

    const revised = (zod) => ({
      id: zod.ulid(),
      at: zod.iso.datetime(),
      local: zod.iso.datetime({ local: true }),
    });
    const REVISED = upgraded('"id" in In, "at" in In and "local" in In');

    it(`is one changed difference for all the formats that were revised, in format ${format}`, async () =>
      expect(await checkAgainst(await recordAsBefore(record, revised), api(revised(z)))).to.deep.equal([
        REVISED,
      ]));

    it(`does not hide an edit that comes with it, in format ${format}`, async () => {
      const edited = api({ ...revised(z), id: z.ulid().max(9) });
      expect(await checkAgainst(await recordAsBefore(record, revised), edited)).to.deep.equal([
        '! Request field "id" has maxLength 9.',
        REVISED,
      ]);
    });

    it(`is one changed difference when it brings a JSON Schema, in format ${format}`, async () => {
      const recorded = await record(taking(z40.object({ id: z40.ulid() })));
      const places = format === 2 ? '"id" in In and In' : '"id" in In';
      expect(await checkAgainst(recorded, api({ id: z.ulid() }))).to.deep.equal([upgraded(places)]);
    });

    for (const [title, before, after] of [
      ["the app's pattern for an email", (zod) => zod.email(), z.email({ pattern: /@corp$/ })],
      ['a further pattern', (zod) => zod.email(), z.email().regex(/@corp$/)],
      ['a lost offset', (zod) => zod.iso.datetime({ offset: true }), z.iso.datetime()],
      ['a lost local time', (zod) => zod.iso.datetime({ local: true }), z.iso.datetime()],
      ['a precision', (zod) => zod.iso.datetime(), z.iso.datetime({ precision: 0 })],
      ['one version of UUID', (zod) => zod.uuid(), z.uuidv4()],
      ['a shorter tuple', (zod) => zod.tuple([zod.number(), zod.number()]), z.tuple([z.number()])],
      ['a longer tuple', (zod) => zod.tuple([zod.number()]), z.tuple([z.number(), z.number()])],
    ]) {
      it(`leaves ${title} breaking, in format ${format}`, async () => {
        const recorded = await recordAsBefore(record, (zod) => ({ a: before(zod) }));
        expect((await checkAgainst(recorded, api({ a: after }))).join('\n')).to.match(/^! /m);
      });
    }
  }

  it('is recognised in a release that nobody has listed, by the same declaration', async () => {
    const recorded = await recordApi(api({ id: z.uuid() }));
    recorded.schemas.In.properties.id.pattern = '^.+$';
    expect((await checkAgainst(recorded, api({ id: z.uuid() })))[0]).to.match(/^! /);
    recorded.requests.In.library.releases = 'Zod 4.99.0';
    expect(await checkAgainst(recorded, api({ id: z.uuid() }))).to.deep.equal([upgraded('"id" in In')]);
  });
});

describe("an edit to one of Zod's formats", () => {
  const check = (library, ...fields) => checkEdit(...fields.map((a) => taking(library.object({ a }))));

  it('is additive when a datetime gains an offset', async () =>
    expect((await check(z, z.iso.datetime(), z.iso.datetime({ offset: true }))).join()).to.match(
      /^\+ [^!?]*has pattern/,
    ));

  it("is breaking for the app's pattern for an email, with no JSON Schema too", async () =>
    expect(await check(mini, mini.email(), mini.email({ pattern: /@corp$/ }))).to.deep.equal([
      '! Request field "a" has pattern "@corp$".',
    ]));

  it('is changed when stringbool loses a word', async () =>
    expect(await check(z, z.stringbool(), z.stringbool({ truthy: ['true'] }))).to.deep.equal([
      '? In In: Field "a" has a transform whose code is different.',
    ]));
});
