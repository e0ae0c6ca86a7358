import Router from '@koa/router';
import { expect } from 'chai';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { Controller, draw } from '../../lib/index.js';
import { change, defineRequest, variants } from '../../lib/payloads/index.js';
import { accept, serve, collectWarnings } from '../support/serve.js';

const text = z.string();
const partial = (members) => z.object(members).partial();
const renaming = (older, renamed, newer, more) =>
  defineRequest('List', { 1: { schema: partial(older) }, 2: { schema: partial(newer), renamed, ...more } });
const plain = (members, map) => defineRequest('List', { 1: { schema: partial(members), map } });
const List = renaming(
  { state: text, p: z.int() },
  { state: 'status', p: 'page' },
  { status: text, page: z.int() },
);
const Swapped = renaming({ a: text, b: text }, { a: 'b', b: 'a' }, { a: text, b: text });

/** Serves an action that responds with its query, and with a link to itself that has the parameters from `toParams`. */
function serveOrders(
  request,
  { toParams = (query) => query, versionFrom = { path: true }, second = {}, ...route } = {},
) {
  class Orders extends Controller {
    static contracts = { index: { query: request } };
    index(ctx, { query }) {
      return { query, link: this.pathFor('api_orders', toParams(query, ctx)) };
    }
  }
  return serve(
    ({ api, version, get }) =>
      api({ versionFrom }, () => {
        version(1, () => get('orders', { to: 'orders#index', as: 'orders', ...route }));
        version(2, second);
      }),
    { controllers: { 'api/orders': Orders } },
  );
}

const linkFrom = async (send, search) =>
  decodeURIComponent((await send(`GET /api/v1/orders?${search}`)).json.link);

describe("a link's query", () => {
  const sorts = (key) => z.array(partial({ [key]: text, desc: z.boolean() }));
  const Range = renaming({ min: z.int() }, { min: 'from' }, { from: z.int() });
  const pets = variants({ by: 'type', cases: { dog: { bark: 'sound' }, cat: { meow: 'sound' } } });

  for (const [what, request, search] of [
    ['a renamed key', List, 'state=open&p=2'],
    ['a mapped key', plain({ q: text }, { q: 'search' }), 'q=a%26b%3Dc%23'],
    [
      'a key that was lifted',
      renaming({ filter: partial({ state: text }) }, { 'filter/state': 'status' }, { status: text }),
      'filter[state]=open',
    ],
    [
      'a key that was nested',
      renaming({ filter: text }, { filter: 'filter/text' }, { filter: partial({ text }) }),
      'filter=open',
    ],
    ['an envelope', plain({ q: partial({ state: text }) }, { q: '' }), 'q[state]=open'],
    ['swapped keys', Swapped, 'a=1&b=2'],
    ['one of two swapped keys', Swapped, 'a=1'],
    [
      'a reused name',
      renaming(
        { state: text, region: text },
        { state: 'status', region: 'state' },
        { status: text, state: text },
      ),
      'region=TX',
    ],
    [
      'a nested list',
      renaming({ f: partial({ ids: z.array(z.int()) }) }, { 'f/ids': 'ids' }, { ids: z.array(z.int()) }),
      'f[ids]=1&f[ids]=2',
    ],
    [
      'a list of objects',
      renaming({ sort: sorts('by') }, { 'sort[]/by': 'sort[]/field' }, { sort: sorts('field') }),
      'sort=[{"by":"a","desc":true},{}]',
    ],
    [
      'a list whose items became objects',
      plain({ id: z.array(z.int()) }, { 'id[]': 'items[]/id' }),
      'id=1&id=2',
    ],
    ['a list of lists', plain({ box: z.array(z.array(z.int())) }), 'box[0]=1&box[0]=2&box[1]=3'],
    [
      'a list that was split at commas',
      plain({ with: text.transform((all) => all.split(',')) }, { with: 'include' }),
      'with=a,b',
    ],
    [
      'a day that was parsed',
      plain({ on: z.iso.date().transform((day) => new Date(day)) }, { on: 'day' }),
      'on=2030-01-02',
    ],
    ['a key with brackets inside a record', plain({ meta: z.record(text, text) }), 'meta={"a[b]":"c"}'],
    [
      'an embed',
      defineRequest('List', { 1: { schema: partial({}), embed: { range: Range }, map: { range: 'price' } } }),
      'range[min]=3',
    ],
    ['a case of a union', plain({ type: text, bark: text, meow: text }, { '': pets }), 'type=cat&meow=loud'],
    [
      'a key of a Zod 3 schema',
      defineRequest('List', { 1: { schema: z3.object({ q: z3.string() }), map: { q: 'search' } } }),
      'q=a',
    ],
    [
      'a key of a schema that lists none',
      defineRequest('List', { 1: { schema: z.unknown(), map: { q: 'search' } } }),
      'q=a',
    ],
    [
      'a key of a schema that is written by hand',
      defineRequest('List', {
        1: {
          schema: { '~standard': { version: 1, vendor: 'own', validate: (value) => ({ value }) } },
          map: { q: 'search' },
        },
      }),
      'q=a',
    ],
    [
      'a value that an upgrade converted',
      renaming({ min: z.int() }, undefined, { min: z.int() }, { upgrade: ({ min }) => ({ min: min * 100 }) }),
      'min=5',
    ],
    [
      'items that a transform converted',
      plain({ id: z.array(text.transform((id) => `#${id}`)) }),
      'id=1&id=2',
    ],
    ['a word that became a boolean', plain({ b: z.stringbool({ truthy: ['y'], falsy: ['n'] }) }), 'b=y'],
    [
      'a word that became null',
      plain({ o: text.transform((o) => (o === 'none' ? null : o)) }, { o: 'owner' }),
      'o=none',
    ],
    [
      'its query without a default that was split',
      plain({ q: text, with: text.default('a,b').transform((all) => all.split(',')) }),
      'q=a',
    ],
    [
      'a nested key of a Zod 3 schema',
      defineRequest('List', { 1: { schema: z3.object({ f: z3.object({ q: z3.string() }) }) } }),
      'f[q]=a',
    ],
    ['a format that the route lacks', plain({ format: text }), 'format=long'],
    ['an old name that is "format"', plain({ format: text }, { format: 'style' }), 'format=json'],
  ]) {
    it(`gives an old client back ${what}`, async () => {
      const send = await serveOrders(request);
      const warnings = await collectWarnings(async () =>
        expect(await linkFrom(send, search)).to.equal(`/api/v1/orders?${decodeURIComponent(search)}`),
      );
      expect(warnings).to.deep.equal([]);
    });
  }

  it('has an array as the action changed it', async () => {
    const toParams = (query) => ({ id: [...query.id, 3] });
    const send = await serveOrders(plain({ id: z.array(z.int()) }), { toParams });
    expect(await linkFrom(send, 'id=1&id=2')).to.equal('/api/v1/orders?id=1&id=2&id=3');
  });

  it('leaves out a filter that the action set to null', async () => {
    const send = await serveOrders(List, { toParams: (query) => ({ ...query, status: null }) });
    expect(await linkFrom(send, 'state=open&p=2')).to.equal('/api/v1/orders?p=2');
  });

  it('escapes what would end a parameter', async () => {
    const send = await serveOrders(List);
    const { link } = (await send('GET /api/v1/orders?state=a%26p%3D2%23')).json;
    expect((await send(`GET ${link}`)).json.query).to.deep.equal({ status: 'a&p=2#' });
  });

  it("keeps the action's value where an ending or a default has the same name", async () => {
    const send = await serveOrders(plain({ format: text, size: z.int() }), { defaults: { size: 5 } });
    const { link } = (await send('GET /api/v1/orders?format=json&size=5')).json;
    expect((await send(`GET ${link}`)).json.query).to.deep.equal({ format: 'json', size: 5 });
  });

  for (const [versionFrom, headers, link] of [
    [{ accept: true }, accept(1), '/api/orders?state=open'],
    [{ header: 'Api-Version' }, { 'api-version': '1' }, '/api/orders?state=open'],
    [{ query: 'v' }, {}, '/api/orders?state=open&v=1'],
  ]) {
    it(`has the request's names under the ${Object.keys(versionFrom)} strategy`, async () => {
      const send = await serveOrders(List, { versionFrom });
      expect((await send(`GET ${link}`, headers)).json.link).to.equal(link);
    });
  }

  for (const [what, request, toParams, search, expected] of [
    ['an old name alone', List, (query) => ({ state: query.status }), 'state=a', 'state=a'],
    ['an old name beside the new', List, (query) => ({ ...query, state: 'b' }), 'state=a', 'state=b'],
    ["swapped names from the client's query", Swapped, (_, ctx) => ctx.query, 'a=1&b=2', 'a=1&b=2'],
    [
      "a new page over the client's query",
      List,
      (_, ctx) => ({ ...ctx.query, page: 2 }),
      'state=a&p=1',
      'state=a&p=2',
    ],
    [
      'a key with brackets',
      plain({ f: partial({ a: text }) }, { 'f/a': 'a' }),
      (query) => ({ ...query, 'f[a]': 'b' }),
      'f[a]=a',
      'f[a]=b',
    ],
    [
      'a key that is for something else',
      List,
      (query) => ({ ...query, utm: 'x' }),
      'state=a',
      'state=a&utm=x',
    ],
  ]) {
    it(`keeps ${what}, written by hand`, async () => {
      const send = await serveOrders(request, { toParams });
      const warnings = await collectWarnings(async () =>
        expect(await linkFrom(send, search)).to.equal(`/api/v1/orders?${expected}`),
      );
      expect(warnings).to.deep.equal([]);
    });
  }

  const toCents = { upgrade: (query) => ({ min: query.min * 100 }) };
  const changes = [change({ description: 'Renamed.', query: ({ state }) => ({ status: state }) })];
  for (const [what, request, options, search, words] of [
    [
      'that the version would drop',
      renaming({ n: z.int() }, undefined, { size: z.int() }, { upgrade: ({ n }) => ({ size: n }) }),
      {},
      'n=5',
      '"size", which that version does not take',
    ],
    [
      'that an upgrade would convert again',
      renaming({ min: z.int() }, undefined, { min: z.int() }, toCents),
      { toParams: (query) => ({ min: query.min + 100 }) },
      'min=5',
      '"min", which an upgrade or a change will convert',
    ],
    [
      'that a change made',
      plain({ status: text }),
      { second: { changes } },
      'state=a',
      '"status", which an upgrade or a change will convert',
    ],
    [
      'that may be either of two',
      Swapped,
      { toParams: () => ({ a: 'x' }) },
      '',
      '"a", which means one thing',
    ],
  ]) {
    it(`warns once of a parameter ${what}`, async () => {
      const send = await serveOrders(request, options);
      const warnings = await collectWarnings(() =>
        Promise.all([linkFrom(send, search), linkFrom(send, search)]),
      );
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.contain(`A link to "api_orders" in version 1 has the parameter ${words}`);
    });
  }

  describe('from the route set', () => {
    const to = (ctx) => void (ctx.body = {});
    const drawn = (versionFrom, block, options = {}) =>
      draw(options, (dsl) =>
        dsl.api({ versionFrom, defaultVersion: 1 }, () => {
          dsl.version(1, () => block(dsl));
          dsl.version(2);
        }),
      );
    const orders = ({ get }) => get('orders', { to, as: 'orders', contract: { query: List } });
    const open = { status: 'open' };

    it('has the names of the version asked for, or else of the default one', () => {
      const routes = drawn({ accept: true }, orders);
      expect([
        routes.pathFor('api_orders', open, { version: 2 }),
        routes.urlFor('api_orders', open, { origin: 'https://a.test' }),
      ]).to.deep.equal(['/api/orders?status=open', 'https://a.test/api/orders?state=open']);
    });

    it("has the default version's names when it takes the version out of the path", () => {
      const routes = drawn({ path: true }, orders);
      const ctx = { state: { apiVersion: routes.versions()[1] } };
      expect(routes.pathFor('api_orders', open, { ctx, version: null })).to.equal('/api/orders?state=open');
    });

    it('follows the contract of GET when several verbs share the name', () => {
      const routes = drawn({ accept: true }, ({ post, get }) => {
        post('orders', { to, contract: { query: plain({ status: text }) } });
        get('orders', { to, contract: { query: List } });
      });
      expect(routes.pathFor('api_orders', open)).to.equal('/api/orders?state=open');
    });

    it('follows the contract of an adopted route', () => {
      const router = new Router().get('orders', '/api/orders', to);
      const contracts = { 'GET /api/orders': { query: List } };
      const routes = drawn({ accept: true }, ({ adopt }) => adopt(router, { strip: '/api', contracts }));
      expect(routes.pathFor('api_orders', open)).to.equal('/api/orders?state=open');
    });

    it("warns before the controllers' contracts are known", async () => {
      const controllers = { 'api/orders': { contracts: { index: { query: List } }, index: to } };
      const routes = drawn({ accept: true }, ({ resources }) => resources('orders'), { controllers });
      const [warning] = await collectWarnings(() => routes.pathFor('api_orders', open));
      expect(warning).to.contain('Await routes.ready()');
    });

    const routes = draw(({ get }) => {
      get('logs', { to, as: 'logs' });
      get('export', { to, as: 'export', format: true });
      get('search', { to, as: 'search', contract: { query: plain({ q: text }, { q: 'text' }) } });
    });
    const hostile = JSON.parse('{ "__proto__": { "a": 1 }, "constructor": "b", "text": "c" }');

    for (const [title, name, params, link] of [
      [
        'writes nested objects with brackets, and leaves out null and empty ones',
        'logs',
        { f: { a: null, b: [1, 2], c: { at: new Date(0) }, d: {} } },
        '/logs?f[b]=1&f[b]=2&f[c][at]=1970-01-01T00:00:00.000Z',
      ],
      [
        'writes an array of objects as JSON',
        'logs',
        { sort: [{ id: 1n, at: new Date(0), to: null }] },
        '/logs?sort=[{"id":"1","at":"1970-01-01T00:00:00.000Z","to":null}]',
      ],
      [
        'puts a format that the app does not serve in the query',
        'logs',
        { format: 'csv' },
        '/logs?format=csv',
      ],
      [
        'puts an object named format in the query',
        'logs',
        { format: { date: 'short' } },
        '/logs?format[date]=short',
      ],
      [
        'treats __proto__ and constructor as ordinary keys',
        'search',
        hostile,
        '/search?__proto__[a]=1&constructor=b&q=c',
      ],
    ]) {
      it(title, () => expect(decodeURIComponent(routes.pathFor(name, params))).to.equal(link));
    }

    const cyclic = { f: {} };
    cyclic.f = cyclic;
    for (const [what, name, params, message] of [
      ['a Map in the query', 'logs', { f: { a: new Map() } }, 'was given f[a]: '],
      ['an invalid date in the query', 'logs', { at: new Date(NaN) }, 'was given at: '],
      ['a cycle in the query', 'search', cyclic, 'Look for a cycle'],
      [
        'a required format that the app does not serve',
        'export',
        { format: 'csv' },
        'Check its constraints and formats',
      ],
    ]) {
      it(`throws on ${what}`, () => expect(() => routes.pathFor(name, params)).to.throw(message));
    }
  });
});
