import { expect } from 'chai';
import fc from 'fast-check';
import Koa from 'koa';
import { draw } from '../../../lib/index.js';
import { holds } from '../../support/property.js';
import { ROUTERS } from '../../support/routers.js';
import { listen, collectWarnings } from '../../support/serve.js';

const WORDS = ['/a', '/b', '/Cd'];
const start = fc.array(fc.constantFrom(...WORDS, '/a', '/:id'), { maxLength: 2 });
const path = fc.record({
  start,
  end: fc.constantFrom('', '', '', '', '/', '.json', 'rest', 'optional', 'digits', 'many'),
});
const route = fc.record({
  is: fc.constant('route'),
  verb: fc.constantFrom('get', 'get', 'get', 'post', 'head', 'all'),
  path,
  named: fc.boolean(),
  guarded: fc.boolean(),
  does: fc.constantFrom('answer', 'answer', 'pass', 'answer and pass'),
});
const use = fc.record({ is: fc.constant('use'), at: fc.constantFrom('', '', ...WORDS, '/:id') });
const param = fc.record({ is: fc.constant('param') });
const buildRouter = (...more) =>
  fc.record({
    options: fc.record({ strict: fc.boolean(), sensitive: fc.boolean() }),
    first: route,
    items: fc.array(fc.oneof(route, route, use, param, ...more), { maxLength: 6 }),
    firstAt: fc.nat(6),
  });
const nested = fc.record({
  is: fc.constant('nested'),
  at: fc.constantFrom('', '/a', '/:owner'),
  router: buildRouter(),
});
const SPELLINGS = [
  (path) => path,
  (path) => path,
  (path) => path.toUpperCase(),
  (path) => path.replace(/\w+$/, (last) => last.toUpperCase()),
  (path) => `${path}/`,
  (path) => `${path}//`,
  (path) => `${path}.json`,
  (path) => `${path.toUpperCase()}.json/`,
  (path) => path.replace(/\/(?=[^/]*$)/, '//'),
  (path) => path.replace(/[a-z](?=[^/]*$)/, (letter) => `%${letter.charCodeAt(0).toString(16)}`),
];
const requests = fc.array(
  fc.record({
    aim: fc.nat(),
    method: fc.constantFrom('GET', 'GET', 'HEAD', 'POST'),
    value: fc.constantFrom('7', '7', 'a', 'b', 'x+y', 'caf%c3%a9', '%zz', 'a%2Fb', 'v.json'),
    spell: fc.constantFrom(...SPELLINGS),
  }),
  { minLength: 10, maxLength: 10 },
);

/** Makes a router whose every function records what it sees. */
function build({ Router, syntax }, plan) {
  let count = 0;
  const note = (ctx, by) => {
    const { params, captures, path, routerPath, routerName, _matchedRoute, _matchedRouteName } = ctx;
    const names = { routerPath, routerName, _matchedRoute, _matchedRouteName };
    ctx.state.seen.push({ by, path, params: { ...params }, captures, ...names, own: ctx.router === top });
  };
  const guard = () => {
    const by = `guard ${count++}`;
    return (ctx, next) => {
      note(ctx, by);
      return next();
    };
  };
  const handler = (does) => {
    const by = `handler ${count++}`;
    if (does === 'answer')
      return (ctx) => {
        note(ctx, by);
        ctx.body = by;
      };
    return (ctx, next) => {
      note(ctx, by);
      if (does !== 'pass') ctx.body = by;
      return next();
    };
  };
  const buildPath = ({ start, end }) => {
    const once = start.filter((each, i) => each !== '/:id' || start.indexOf(each) === i).join('');
    return once + (syntax[end] ?? (once ? end : '')) || '/';
  };
  function make({ options, first, items, firstAt }, prefix) {
    const router = new Router({ ...options, prefix });
    for (const item of items.toSpliced(firstAt, 0, first)) {
      if (item.is === 'use') router.use(...(item.at ? [item.at] : []), guard());
      if (item.is === 'nested') router.use(...(item.at ? [item.at] : []), make(item.router).routes());
      if (item.is === 'param') {
        const check = guard();
        router.param('id', (_, ctx, next) => check(ctx, next));
      }
      if (item.is === 'route') {
        const name = item.named ? [`route${count}`] : [];
        router[item.verb](
          ...name,
          buildPath(item.path),
          ...(item.guarded ? [guard()] : []),
          handler(item.does),
        );
      }
    }
    return router;
  }
  const top = make(plan, '/api');
  return top;
}

/** The one intended difference: a `use()` is case-insensitive if a later route is. */
function mended(router) {
  const last = router.stack.findLastIndex(({ methods, regexp }) => methods.length && regexp.ignoreCase);
  for (const layer of router.stack.slice(0, Math.max(last, 0)))
    if (layer.methods.length === 0) layer.regexp = new RegExp(layer.regexp, 'i');
  return router;
}

const routesIn = (router) => router.stack.filter(({ methods }) => methods.length > 0);

const fill = (layer, value) =>
  layer.path.replace(/[{}]/g, '').replace(/[:*]\w+(?:\(.*?\))?[?*]?|\(\.\*\)/g, value);

/** One server for a whole property, whose middleware is changed for each request. */
async function stage() {
  const app = new Koa();
  let current, seen;
  app.use((ctx, next) => ((seen = ctx.state.seen = []), current(ctx, next)));
  const send = await listen(app);
  return async (middleware, line, headers) => {
    current = middleware;
    const { status, text, headers: got } = await send(line, headers);
    return { status, text, length: got['content-length'], seen };
  };
}

async function drawn(block) {
  const routes = draw(block);
  await collectWarnings(() => routes.ready());
  return routes;
}

describe('properties of adopted routers', () => {
  for (const kind of ROUTERS) {
    it(`responds as ${kind.kind} alone does, with or without a version in the path`, async () => {
      const send = await stage();
      let answered = 0;
      await holds(12, [buildRouter(nested), requests, fc.boolean()], async (plan, asked, inPath) => {
        const router = build(kind, plan);
        const original = mended(build(kind, plan)).routes();
        const routes = await drawn(({ api, version, adopt }) =>
          api({ versionFrom: { path: true, accept: true } }, () => {
            version(1, () => adopt(router, { strip: '/api' }));
            version(2);
          }),
        );
        const layers = routesIn(router);
        for (const { aim, method, value, spell } of asked) {
          const path = spell(fill(layers[aim % layers.length], value));
          const alone = await send(original, `${method} ${path}`);
          const sent = inPath ? path.replace(/^\/api(?=\/)/i, '$&/v2') : path;
          const adopted = await send(routes.middleware(), `${method} ${sent}`);
          // Through JSON, since what is absent may also be undefined.
          expect(JSON.stringify(adopted.seen), `${method} ${sent}`).to.equal(JSON.stringify(alone.seen));
          if (alone.status === 404) expect(adopted.status).to.be.oneOf([404, 405]);
          else expect({ ...adopted, seen: answered++ }).to.eql({ ...alone, seen: answered - 1 });
        }
      });
      expect(answered).to.be.above(15);
    });

    it(`lets no spelling bypass a guard or a removal with ${kind.kind}`, async () => {
      const send = await stage();
      const reached = { replacement: 0, removal: 0 };
      const fate = fc.constantFrom('replaced', 'removed');
      await holds(14, [buildRouter(nested), requests, fc.nat(), fate], async (plan, asked, pick, fate) => {
        const router = build(kind, plan);
        const original = mended(build(kind, plan)).routes();
        const first = ({ version, adopt }) => version(1, () => adopt(router, { strip: '/api' }));
        const rows = draw((dsl) => dsl.api(() => first(dsl))).table();
        const layers = [...new Set(routesIn(router))];
        const [row, layer] = [rows[pick % rows.length], layers[pick % rows.length]];
        if (row.verb === '' || row.path.includes('*') || layer.path.includes('(')) return;
        const replacement = (ctx) => {
          ctx.state.seen.push({ by: 'replacement', path: ctx.path, format: ctx.params.format });
          ctx.body = 'new';
        };
        const declare = ({ match }) =>
          match(row.path.slice('/api'.length) || '/', { via: row.verb, to: replacement });
        let routes;
        try {
          routes = await drawn((dsl) =>
            dsl.api({ defaultVersion: 2 }, () => {
              first(dsl);
              dsl.version(2, () => (fate === 'removed' ? dsl.removed(declare) : declare(dsl)));
            }),
          );
        } catch (error) {
          return expect(error.message).to.contain('declares twice');
        }

        const handler = layer.stack.at(-1);
        const probe = { state: { seen: [] } };
        await handler(probe, () => {});
        const [{ by: old }] = probe.state.seen;
        for (const { method, value, spell } of asked) {
          const verb = row.verb === 'GET' && method === 'HEAD' ? 'HEAD' : row.verb;
          const path = spell(fill(layer, value));
          const { seen, text } = await send(routes.middleware(), `${verb} ${path}`);
          const ran = seen.map(({ by }) => by);
          expect(ran, `${verb} ${path}`).not.to.include(old);
          if (text.includes('route_removed')) reached.removal++;
          if (ran.at(-1) !== 'replacement') continue;

          // Whatever the router runs before one of its handlers for this request has run before the replacement.
          reached.replacement++;
          const bare = seen.at(-1).format ? path.replace(/\.json(?=\/?$)/, '') : path;
          const spellings = [path, bare, bare.replace(/\/$/, ''), bare.replace(/\/?$/, '/')];
          const trails = [];
          for (const each of spellings)
            trails.push((await send(original, `${verb} ${each}`)).seen.map(({ by }) => by));
          const isUpToHandler = (trail) =>
            ran.slice(0, -1).every((by, i) => trail[i] === by) && /^handler/.test(trail[ran.length - 1]);
          expect(trails.some(isUpToHandler), `${verb} ${path}: ${ran} in ${trails.join(' | ')}`).to.equal(
            true,
          );
        }
      });
      expect(Math.min(reached.replacement, reached.removal)).to.be.above(0);
    });
  }
});
