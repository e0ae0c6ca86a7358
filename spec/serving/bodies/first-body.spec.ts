import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { koaBody, KoaBodyMiddlewareOptionsSchema } from 'koa-body';
import { draw } from '../../../lib/index.js';
import { projectWith } from '../../support/folder.js';
import { collectWarnings } from '../../support/serve.js';

// In a process of its own, which has parsed no body yet.
const FIRST_BODIES = `
  import { once } from 'node:events';
  import { createRequire } from 'node:module';
  import { connect } from 'node:net';
  import Koa from 'koa';
  import { draw } from 'koa-versioned-routes';

  const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('co-body'));
  const bodies = [];
  const routes = draw({ body: { jsonLimit: '2mb' } }, ({ match }) =>
    match('a', { via: 'all', to: (ctx) => void bodies.push(ctx.request.body?.n) }));
  await routes.ready();
  const app = new Koa().on('error', () => {});
  app.use((ctx, next) => next().finally(() => app.emit('ended'))).use(routes.middleware());
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const open = () => new Promise((resolve) => {
    const socket = connect(server.address().port, '127.0.0.1', () => resolve(socket)).on('error', () => {});
  });

  (await open()).write('GET /a HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n');
  await once(app, 'ended');
  bodies.length = 0;
  const before = isLoaded();

  const post = (body) =>
    'POST /a HTTP/1.1\\r\\nHost: a\\r\\nContent-Type: application/json\\r\\nContent-Length: ' + body.length + '\\r\\n\\r\\n' + body;
  const [hangsUp, breaksOff, small, large] = await Promise.all([open(), open(), open(), open()]);
  hangsUp.write(post('{"n":1}'), () => hangsUp.destroy());
  breaksOff.write(post('{"n":2}').slice(0, -1), () => breaksOff.destroy());
  small.write(post('{"n":3}'));
  large.write(post(JSON.stringify({ pad: 'x'.repeat(1e6), n: 4 })));
  let pending = 4;
  app.on('ended', () => {
    if (--pending > 0) return;
    console.log(JSON.stringify({ before, after: isLoaded(), bodies: bodies.sort() }));
    process.exit();
  });`;

describe('the first body', () => {
  it('loads koa-body, and none that arrives meanwhile is lost', async () => {
    const cwd = projectWith({ 'main.js': FIRST_BODIES });
    const { stdout } = await promisify(execFile)(process.execPath, ['main.js'], { cwd, timeout: 25_000 });
    expect(JSON.parse(stdout)).to.deep.equal({ before: false, after: true, bodies: [1, 3, 4] });
  });

  const boot = (body) => draw({ body }, ({ post }) => post('a', { to: () => {} })).ready();

  it('is not needed to find a wrong option', async () => {
    expect(await boot({ jsonLimit: true }).catch(({ message }) => message)).to.match(
      /first-body.spec.ts:\d+: The body option has jsonLimit: true. Use a number of bytes/,
    );
  });

  it('is not needed to warn of a limit that it would misread', async () => {
    const advice = "Use a number of bytes, or a size such as '5mb'.";
    expect(await collectWarnings(() => boot({ jsonLimit: 'lots', textLimit: '5m' }))).to.deep.equal([
      `The body option has jsonLimit: 'lots', which sets no limit. ${advice}`,
      `The body option has textLimit: '5m', which is read as 5 bytes. ${advice}`,
    ]);
    for (const formLimit of [100, '100', '100b', '1.5 MB', '', 'Infinity'])
      expect(await collectWarnings(() => boot({ formLimit }))).to.deep.equal([]);
  });

  it('finds no option that koa-body refuses and the boot did not, nor the reverse', async () => {
    const names = [...Object.keys(KoaBodyMiddlewareOptionsSchema.shape), 'formidable', 'onError', 'unknown'];
    const scalars = [undefined, null, true, 0, -1.5, NaN, Infinity, '', '1mb', {}];
    const lists = [[], ['POST', 'HEAD'], ['post'], ['OPTIONS'], [1], new Array(1)];
    const passes = (work) =>
      Promise.resolve()
        .then(work)
        .then(
          () => true,
          () => false,
        );
    for (const name of names) {
      for (const value of [...scalars, ...lists]) {
        const options = { [name]: value };
        expect(await passes(() => boot(options)), `${name}: ${value}`).to.equal(
          await passes(() => koaBody(options)),
        );
      }
    }
  });
});
