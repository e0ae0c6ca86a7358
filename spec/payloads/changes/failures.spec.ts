import { expect } from 'chai';
import { ApiError } from '../../../lib/index.js';
import { change } from '../../../lib/payloads/index.js';
import { cli, projectWith } from '../../support/folder.js';
import { serve, collectWarnings } from '../../support/serve.js';

const serveChange = (definition, to = (ctx) => void (ctx.body = {})) =>
  serve(({ api, version, post }) =>
    api({ vendorString: 'acme' }, () => {
      version(1, () => post('charges', { to }));
      version(2, { changes: change({ description: 'Cents.', ...definition }) });
    }),
  );

describe('a request change that throws', () => {
  const money = {};
  const sent = { amount: 5, name: 'a', tags: 'b', unit: 'yen', items: [1] };

  for (const [what, request] of Object.entries({
    'calls a function that does not exist': (body) => money.toCents(body),
    'misspells a method': (body) => body.name.toUpperCse(),
    'passes undefined as a callback': (body) => body.items.map(money.toCents),
    'destructures the result of a missing function': (body) => {
      const [first] = money.toParts(body);
      return first;
    },
    'mixes a bigint with a number': (body) => Math.round(BigInt(body.amount)),
  })) {
    it(`is a 500, and is emitted, when it ${what}`, async () => {
      const send = await serveChange({ request });
      expect((await send('POST /api/charges', {}, sent)).status).to.equal(500);
      expect(send.errors.map(({ name }) => name)).to.eql(['TypeError']);
    });
  }

  for (const [what, request] of Object.entries({
    'reads inside a missing property': (body) => body.card.number,
    'calls an array method on a string': (body) => body.tags.map(String),
    'spreads a number': (body) => [...body.amount],
    'lists the keys of a missing property': (body) => Object.keys(body.meta),
    "looks a function up by the client's value": (body) => money[body.unit](body.amount),
  })) {
    it(`is a 422, with one warning, when it ${what}`, async () => {
      const send = await serveChange({ request });
      const statuses = [];
      const warnings = await collectWarnings(async () => {
        for (let i = 0; i < 2; i++) statuses.push((await send('POST /api/charges', {}, sent)).status);
      });
      expect(statuses).to.eql([422, 422]);
      expect(send.errors).to.eql([]);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.match(/failures\.spec\.ts:\d+: The change "Cents\." threw/);
    });
  }
});

describe('an error that a change turns into a success', () => {
  const missing = () => Promise.reject(new ApiError(404));
  const typeAfter = async (definition, headers) =>
    (await (await serveChange(definition, missing))('POST /api/charges', headers)).headers['content-type'];

  it('is plain JSON after a status map', async () => {
    expect(await typeAfter({ status: { 404: 200 } })).to.equal('application/json; charset=utf-8');
  });

  it('has the vendor type that the client asked for', async () => {
    const response = (_, ctx) => ((ctx.status = 200), []);
    const accept = 'application/vnd.acme+json; version=1';
    expect(await typeAfter({ response }, { accept })).to.equal('application/vnd.acme+json; charset=utf-8');
  });

  it('is still a problem when it becomes another error', async () => {
    expect(await typeAfter({ status: { 404: 400 } })).to.contain('application/problem+json');
  });
});

describe('check, with many response changes', () => {
  const checkWith = (count, routes) =>
    cli(
      projectWith({
        'routes.mjs': `import { draw } from 'koa-versioned-routes';
          import { change } from 'koa-versioned-routes/payloads';
          const changes = Array.from({ length: ${count} }, () => change({ description: 'A.', routes: ${routes}, response() {} }));
          export default draw(({ version, get }) => [version(1, () => get('a', { to() {} })), version(2, { changes })]);`,
      }),
      'check',
    );

  it('mentions more than ten that name no routes, and still passes', async () => {
    const { err, code } = await checkWith(11, 'undefined');
    expect(err).to.contain('11 response changes name no routes');
    expect(code).to.equal(0);
  });

  it('says nothing of ten, or of those that name their routes', async () => {
    expect((await checkWith(10, 'undefined')).err).to.not.contain('name no routes');
    expect((await checkWith(11, "'GET /a'")).err).to.not.contain('name no routes');
  });
});
