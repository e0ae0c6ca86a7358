import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { versionOne } from '../../support/shop.js';
import { itConcurrently, recordScenario, routesWith } from '../record-scenario.js';

describe('recording bodies and headers', () => {
  itConcurrently({
    async 'keeps empty, text, binary, compressed and redirect responses'() {
      let [text, byte] = ['a,b', 255];
      const handlers = {
        empty: (ctx) => (ctx.status = 204),
        text: (ctx) => (ctx.body = text),
        bytes: (ctx) => (ctx.body = Buffer.from([byte, 0])),
        zipped: (ctx) => {
          ctx.set({ 'Content-Encoding': 'gzip', 'Content-Type': 'application/json' });
          ctx.body = gzipSync('null');
        },
        away: (ctx) => ctx.redirect(`${ctx.protocol}://${ctx.host}/api/it/text`),
      };
      let seen;
      const scenario = async (send) => {
        seen = await Promise.all(Object.keys(handlers).map((id) => send(`GET /api/it/${id}`)));
        seen.push(await send(`HEAD ${seen[4].headers.location}`));
      };
      const { stored, lines } = await recordScenario(
        routesWith((ctx) => handlers[ctx.params.id](ctx)),
        scenario,
      );
      expect(seen.map(({ status }) => status)).to.deep.equal([204, 200, 200, 200, 302, 200]);
      expect(seen.slice(0, 4).map(({ body }) => body)).to.deep.equal([
        undefined,
        'a,b',
        Buffer.from([255, 0]),
        null,
      ]);
      expect(await lines(stored)).to.deep.equal([]);
      [text, byte] = ['b,a', 254];
      const [first, second] = await lines(stored);
      expect(first).to.include('text was "a,b", and is now "b,a".');
      expect(second).to.include('request 3 (GET /api/it/bytes): sha256 was');
    },
    async 'sends text, bytes and forms, with references in them'() {
      const routes = versionOne(({ get, post }) => {
        let code;
        get('code', { to: (ctx) => (ctx.body = { code: (code = `${randomUUID()} &é`) }) });
        post('form', {
          body: { multipart: true },
          to: (ctx) =>
            (ctx.body = { isRight: ctx.request.body.code === code, size: ctx.request.files?.file.size }),
        });
        post('raw', { body: false, to: async (ctx) => (ctx.body = [...(await once(ctx.req, 'data'))[0]]) });
      });
      const { exchanges } = await recordScenario(routes, async (send) => {
        const { code } = (await send('GET /api/code')).body;
        await send('POST /api/form', { body: new URLSearchParams({ code }) });
        await send('POST /api/form', {
          headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
          body: { code },
        });
        const form = new FormData();
        form.set('code', code);
        form.set('file', new Blob([Buffer.from([255, 254, 0])]), 'a.bin');
        await send('POST /api/form', { body: form });
        await send('POST /api/raw', { body: Buffer.from([255, 0]) });
        await send('POST /api/raw', { body: 'é' });
      });
      expect(exchanges.slice(1).map(({ response }) => response.body)).to.deep.equal([
        { isRight: true },
        { isRight: true },
        { isRight: true, size: 3 },
        [255, 0],
        [195, 169],
      ]);
    },
    async 'refers to a cookie and to an id that is cut from a Location, and guards the flags'() {
      let [session, id, httpOnly] = [undefined, undefined, true];
      const routes = routesWith((ctx) => {
        if (ctx.method === 'GET')
          return (ctx.body = [ctx.cookies.get('sid') === session, ctx.params.id === id]);
        ctx.cookies.set('sid', (session = randomUUID()), { httpOnly, maxAge: 9e9 });
        ctx.set('Location', `/api/it/${(id = randomUUID())}`);
        ctx.status = 201;
      });
      const { stored, exchanges, lines } = await recordScenario(routes, async (send) => {
        const { headers } = await send('POST /api/it');
        const cookie = headers['set-cookie'][0].split(';')[0];
        await send(`GET /api/it/${headers.location.split('/').pop()}?full`, { headers: { cookie } });
      });
      expect(exchanges[1].response.body).to.deep.equal([true, true]);
      httpOnly = false;
      expect(await lines(stored)).to.deep.equal([
        'breaking: In "it", request 1 (POST /api/it): headers.set-cookie.sid.httponly is gone.',
      ]);
    },
  });
});
