import { expect } from 'chai';
import fc from 'fast-check';
import { change } from '../../../lib/payloads/index.js';
import { holds } from '../../support/property.js';
import { accept, serve } from '../../support/serve.js';

describe('the copy that a change gets', () => {
  const constant = { limit: 10, tags: ['a'] };
  const rows = Array.from({ length: 12 }, (_, id) => ({
    id,
    at: new Date(id),
    user: constant,
    no: undefined,
  }));
  const page = { kind: 'page', rows };
  const pristine = JSON.stringify([constant, page]);

  const getRows = (body) => (Array.isArray(body) ? body : (body.rows ?? []));
  const each = (work) => (body) => void getRows(body).forEach(work);
  const KINDS = {
    glances: (body) => void (body.kind === 'other' && delete body.rows),
    returnsIt: (body) => body,
    waits: async (body) => body,
    deletesNothing: (body) => void delete body.nothing,
    addsConstant: (body) => void (body.meta = constant),
    addsThroughContext: (_, ctx) => void (ctx.body.meta = constant),
    pushesConstant: (body) => void getRows(body).push(constant),
    writesToMeta: (body) => void (body.meta && body.meta.limit++),
    writesToRows: each((row) => row && (row.limit = (row.limit ?? 0) + 1)),
    aliases: each((row) => row && (row.author = row.user)),
    writesToUser: each((row) => row?.user && row.user.tags.push('b')),
    addsOddValues: each(
      (row) => row && Object.assign(row, { at: new Date(5), no: undefined, nan: NaN, fn() {} }),
    ),
    readsTypes: each(
      (row) => row && (row.seen = `${typeof row.at} ${'no' in row} ${row.nan} ${'fn' in row}`),
    ),
    makesHole: (body) => void delete getRows(body)[0],
    countsRows: (body) => ({ rows: getRows(body), count: getRows(body).filter(() => true).length }),
    wraps: (body) => (Array.isArray(body) ? { rows: body } : body),
    unwraps: (body) => body.rows,
    freezes: (body) => void Object.freeze(body),
    clones: (body) => structuredClone(body),
    writesThenClones: (body) => ((body.runs = (body.runs ?? 0) + 1), structuredClone(body)),
  };

  const kind = fc.oneof(fc.constant('glances'), fc.constantFrom(...Object.keys(KINDS)));

  it('is as if made through JSON for each, in a history of any length', () =>
    holds(
      60,
      [fc.array(kind, { minLength: 1, maxLength: 30, size: 'max' }), fc.boolean()],
      async (kinds, isList) => {
        const given = isList ? rows : page;
        let expected = given;
        for (const name of kinds.toReversed()) {
          const body = JSON.parse(JSON.stringify(expected));
          expected = (await KINDS[name](body, { body })) ?? body;
        }

        const changes = kinds.map((name) => change({ description: name, response: KINDS[name] }));
        const send = await serve(({ version, get }) => {
          version(1, () => get('things', { to: (ctx) => void (ctx.body = given) }));
          version(2, { changes });
        }, {});
        expect((await send('GET /things', accept(1))).text).to.equal(JSON.stringify(expected));
        expect(JSON.stringify([constant, page])).to.equal(pristine);
      },
    ));

  it('is not edited by a later change when an earlier one keeps it', async () => {
    let kept;
    const keeps = change({ description: 'Keeps.', response: (body) => void (kept = body.rows[0]) });
    const edits = change({ description: 'Edits.', response: (body) => void (body.rows[0].id = 'edited') });
    const send = await serveWith([edits, keeps], page);
    expect((await send('GET /things')).json.rows[0].id).to.equal('edited');
    expect(kept.id).to.equal(0);
  });

  for (const count of [1, 9, 10, 40]) {
    it(`can be cloned by a change that runs once, among ${count}`, async () => {
      let runs = 0;
      const response = (body) => ({ ...structuredClone(body), runs: ++runs });
      const others = Array.from({ length: count - 1 }, () =>
        change({ description: 'Other.', response() {} }),
      );
      const send = await serveWith([change({ description: 'Clones.', response }), ...others], page);
      expect((await send('GET /things')).json.runs).to.equal(1);
    });
  }

  it('keeps the quotes of a body that is a lone date', async () => {
    const send = await serveWith(change({ description: 'Looks.', response() {} }), new Date(0));
    expect((await send('GET /things')).text).to.equal('"1970-01-01T00:00:00.000Z"');
  });
});

function serveWith(changes, body) {
  return serve(({ version, get }) => {
    version(1, () => get('things', { to: (ctx) => void (ctx.body = body) }));
    version(2, { changes });
  });
}
