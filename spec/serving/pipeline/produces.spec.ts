import { Readable } from 'node:stream';
import { Router } from '@koa/router';
import { expect } from 'chai';
import Koa from 'koa';
import Koa2 from 'koa2';
import { change, definePresenter } from '../../../lib/payloads/index.js';
import { serveVersions } from '../../support/history.js';
import { collectWarnings, failure, serve } from '../../support/serve.js';

const Row = definePresenter('Row', ({ field }) => field('id', { type: 'integer' }));
const row = { id: 1, secret: 's' };
const CSV = 'text/csv; charset=utf-8';
const JSON_TYPE = 'application/json; charset=utf-8';
const NDJSON = 'application/x-ndjson';

const serveAction = (contract, show, options = {}, route = {}) =>
  serve(({ get }) => get('report', { to: 'reports#show', ...route }), {
    controllers: { reports: { contracts: { show: contract }, show } },
    ...options,
  });
const csvOrRow = (ctx) => (ctx.state.format === 'csv' ? 'id\n1' : row);
const summarize = ({ headers, text }) => [headers['content-type'], text];

describe('a contract that produces a type', () => {
  for (const [name, Host] of Object.entries({ 'Koa 3': Koa, 'Koa 2': Koa2 })) {
    describe(`in ${name}`, () => {
      const getType = async (produces, show, contract = {}) =>
        (await (await serveAction({ produces, ...contract }, show, { Host }))('GET /report')).headers[
          'content-type'
        ];

      for (const [title, show] of Object.entries({
        'a returned string': () => 'a,b',
        'a string that looks like HTML': (ctx) => void (ctx.body = '<a>,b'),
        'a string that is set': (ctx) => void (ctx.body = 'a,b'),
        'a buffer': (ctx) => void (ctx.body = Buffer.from('a,b')),
        'a stream': () => Readable.from(['a,b']),
      })) {
        it(`gives that type to ${title}`, async () => {
          expect(await getType('text/csv', show)).to.equal(CSV);
        });
      }

      it('keeps the type that the action chose', async () => {
        const show = (ctx) => (ctx.attachment('a.png'), Buffer.from('x'));
        expect(await getType(['image/jpeg', 'image/png'], show)).to.equal('image/png');
      });

      it("leaves the type of the action's own error", async () => {
        const show = (ctx) => ((ctx.status = 404), 'Gone');
        expect(await getType('text/csv', show)).to.equal('text/plain; charset=utf-8');
      });

      it('never sends a wildcard as the type', async () => {
        expect(await getType('image/*', () => Buffer.from('x'))).to.equal('application/octet-stream');
      });

      for (const [title, show] of Object.entries({
        returned: () => row,
        set: (ctx) => void (ctx.body = row),
      })) {
        it(`presents a ${title} row in the JSON type that was asked for`, async () => {
          const contract = { response: Row, produces: 'application/geo+json' };
          const send = await serveAction(contract, show, { Host });
          const response = await send('GET /report', { accept: 'application/geo+json' });
          expect(response.headers['content-type']).to.match(/^application\/geo\+json/);
          expect(response.json).to.eql({ id: 1 });
        });
      }
    });
  }

  describe('beside a presenter', () => {
    const contract = { response: Row, produces: 'text/csv' };
    const csv = [CSV, 'id\n1'];
    const json = [JSON_TYPE, '{"id":1}'];

    for (const [accept, wanted] of [
      ['text/csv', csv],
      ['text/*', csv],
      ['*/*, text/csv', csv],
      ['application/problem+json, text/csv', csv],
      ['application/json; q=0.5, text/csv', csv],
      ['', json],
      ['*/*', json],
      ['image/png', json],
      ['text/*, text/csv; q=0', json],
      ['application/vnd.acme+json, text/csv', json],
    ]) {
      it(`sends ${wanted[0]} for Accept: ${accept}`, async () => {
        const send = await serveAction(contract, csvOrRow);
        expect(summarize(await send('GET /report', { accept }))).to.eql(wanted);
      });
    }

    it('varies by Accept', async () => {
      expect((await (await serveAction(contract, csvOrRow))('GET /report')).headers.vary).to.equal('Accept');
    });

    it("lets the path's ending win over Accept", async () => {
      const send = await serveAction(contract, csvOrRow, { formats: ['json', 'csv'] });
      expect(summarize(await send('GET /report.csv', { accept: 'application/json' }))).to.eql(csv);
      expect(summarize(await send('GET /report.json', { accept: 'text/csv' }))).to.eql(json);
    });

    it("shows the route's middleware the format that the action will see", async () => {
      const middleware = (ctx, next) => (ctx.state.format === 'csv' ? (ctx.status = 403) : next());
      const send = await serveAction(contract, csvOrRow, {}, { middleware });
      expect((await send('GET /report', { accept: 'text/csv' })).status).to.equal(403);
    });

    it('gives the type to text that the action chose by other means', async () => {
      expect(summarize(await (await serveAction(contract, () => 'id\n1'))('GET /report'))).to.eql(csv);
    });

    it('still warns of JSON that was sent as text', async () => {
      const send = await serveAction(contract, () => JSON.stringify(row));
      expect((await collectWarnings(() => send('GET /report'))).join()).to.include(
        'its presenter did not run',
      );
    });
  });

  describe('that only looks like JSON', () => {
    const contract = { response: Row, produces: NDJSON };
    const to = (ctx) => void (ctx.body = '{"id":1}\n');
    const changes = change({ description: 'Wrapped.', response: (body) => ({ data: body }) });

    it('causes no warning about presenters or changes', async () => {
      const api = await serveVersions({ 1: {}, 2: { changes } }, ({ get }) =>
        get('report', { to, contract }),
      );
      let response;
      const ask = async () => (response = await api.ask(1, 'GET /report', undefined, { accept: NDJSON }));
      expect(await collectWarnings(ask)).to.eql([]);
      expect(summarize(response)).to.eql([NDJSON, '{"id":1}\n']);
    });

    it('may be sent by an adopted handler', async () => {
      const router = new Router().get('/report', (ctx) => ((ctx.type = NDJSON), to(ctx)));
      const api = await serveVersions([1], ({ adopt }) =>
        adopt(router, { contracts: { 'GET /report': contract } }),
      );
      expect(summarize(await api.ask(1, 'GET /report'))).to.eql([NDJSON, '{"id":1}\n']);
    });
  });

  it("leaves later middleware's response alone", async () => {
    const route = { to: (_, next) => next(), contract: { produces: 'text/csv' } };
    const send = await serve(({ get }) => get('report', route), { after: (ctx) => (ctx.body = 'Hello') });
    expect((await send('GET /report')).headers['content-type']).to.equal('text/plain; charset=utf-8');
  });

  describe('at boot', () => {
    for (const produces of ['csv', [], ['text/csv', 1], 'text/csv, text/html', 'text/csv\r\nX: y']) {
      it(`refuses ${JSON.stringify(produces)}`, async () => {
        const { message } = await failure(serveAction({ produces }, csvOrRow));
        expect(message).to.include("Use a media type such as 'text/csv'");
      });
    }

    it('refuses a status that has no body', async () => {
      const { message } = await failure(serveAction({ produces: 'text/csv', status: 204 }, csvOrRow));
      expect(message).to.include('but a 204 has no body');
    });

    it('refuses a type that negotiation would refuse, until it is in formats', async () => {
      const produces = 'application/vnd.google-earth.kml+xml';
      const start = (formats) =>
        serveVersions(
          [1],
          ({ get }) => get('map', { to: (ctx) => (ctx.body = '<kml/>'), contract: { produces } }),
          {
            api: { versionFrom: { accept: true } },
            formats,
          },
        );
      expect((await failure(start(['json']))).message).to.include(`Add 'kml' to the "formats"`);
      const api = await start(['json', 'kml']);
      expect(summarize(await api.ask(1, 'GET /map', undefined, { accept: produces }))).to.eql([
        produces,
        '<kml/>',
      ]);
    });
  });
});
