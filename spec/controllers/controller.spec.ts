import { expect } from 'chai';
import mount from 'koa-mount';
import { Controller } from '../../lib/index.js';
import { failure, serve } from '../support/serve.js';

const start = (posts, host = {}, more = {}) =>
  serve(
    ({ api, version, resources }) => {
      api({ versionFrom: { path: true } }, () => [version(1), version(2), resources('posts')]);
    },
    { controllers: { 'api/posts': posts, ...more }, ...host },
  );

describe('an action', () => {
  for (const [what, index, status, text] of [
    ['returns an array', () => [1], 200, '[1]'],
    ['returns a string, later', async () => 'hi', 200, 'hi'],
    [
      'sets a body and returns another',
      (ctx) => {
        ctx.body = 'set';
        return 'returned';
      },
      200,
      'set',
    ],
    [
      'sets a status and returns',
      (ctx) => {
        ctx.status = 201;
        return {};
      },
      201,
      '{}',
    ],
    ['does nothing', () => {}, 204, ''],
    ['returns a number', () => 7, 204, ''],
    [
      'sets 404',
      (ctx) => {
        ctx.status = 404;
      },
      404,
      'Not Found',
    ],
  ]) {
    it(`that ${what} responds with ${status}`, async () => {
      expect(
        await (
          await start({ index }, { after: (ctx) => (ctx.body = 'later') })
        )('GET /api/posts'),
      ).to.include({ status, text });
    });
  }

  it("gives a returned string its format's type", async () => {
    const send = await start({ index: () => 'a,b' }, { formats: ['json', 'csv'] });
    expect((await send('GET /api/posts.csv')).headers['content-type']).to.equal('text/csv; charset=utf-8');
  });

  it('gets a new instance for each request', async () => {
    const send = await start(
      class {
        calls = 0;
        index = () => ({ calls: ++this.calls });
      },
    );
    expect([(await send('GET /api/posts')).json, (await send('GET /api/posts')).json]).to.deep.equal([
      { calls: 1 },
      { calls: 1 },
    ]);
  });
});

describe('Controller', () => {
  let log;
  const note = (word) => () => void log.push(word);
  beforeEach(() => (log = []));

  class Base extends Controller {
    static {
      this.afterAction(note('outer after'));
      this.beforeAction('authorize');
      this.aroundAction(async (_, next) => {
        log.push('in');
        await next();
        log.push('out');
      });
      this.afterAction(note('after'), { except: 'index' });
      this.beforeAction(note('if'), { only: ['show'], if: (ctx) => ctx.query.flag });
      this.rescueFrom(Error, () => ({ rescued: 'any' }));
      this.rescueFrom([RangeError], 'outOfRange');
    }

    async authorize(ctx) {
      log.push('authorize');
      if (ctx.query.deny) ctx.status = 404;
    }

    outOfRange(error) {
      this.ctx.status = 416;
      return { rescued: error.message };
    }

    index() {
      log.push('index');
    }

    show() {
      log.push('show');
    }

    showV2() {
      log.push('showV2');
    }

    destroy() {
      throw this.params.id === '0' ? new RangeError('low') : new Error();
    }
  }

  const ran = async (send, line) => {
    log = [];
    await send(line);
    return log.join();
  };

  it('nests callbacks in the order declared, with only, except and if', async () => {
    const send = await start(Base);
    expect(await ran(send, 'GET /api/posts?flag=1')).to.equal('authorize,in,index,out,outer after');
    expect(await ran(send, 'GET /api/posts/1')).to.equal('authorize,in,show,after,out,outer after');
    expect(await ran(send, 'GET /api/v2/posts/1?flag=1')).to.equal(
      'authorize,in,if,showV2,after,out,outer after',
    );
  });

  it('halts when a before action sets a response', async () => {
    expect((await (await start(Base))('GET /api/posts?deny=1')).status).to.equal(404);
    expect(log).to.deep.equal(['authorize']);
  });

  it('halts even when the status was already the same, and finds fields beside one that needs ctx', async () => {
    class Fields extends Base {
      user = this.ctx.state.user;
      authorize = (ctx) => void (ctx.query.deny && (ctx.status = 404));
      index = () => ['field'];
    }
    const send = await start(Fields, {
      before: (ctx, next) => ((ctx.status = ctx.query.deny ? 404 : 200), next()),
    });
    expect([(await send('GET /api/posts?deny=1')).text, (await send('GET /api/posts')).text]).to.deep.equal([
      'Not Found',
      '["field"]',
    ]);
  });

  it("lets a later version's subclass skip a callback, and leaves the parent as it was", async () => {
    class Next extends Base {
      static {
        this.skipBeforeAction('authorize', { only: 'index' });
        this.skipBeforeAction('authorize', { if: (ctx) => ctx.query.open });
      }
    }
    const send = await start(Base, {}, { 'api/v2/posts': Next });
    const logs = [];
    for (const path of ['v1/posts', 'v2/posts', 'v2/posts/1', 'v2/posts/1?open=1'])
      logs.push(await ran(send, `GET /api/${path}`));
    expect(logs.map((each) => each.includes('authorize'))).to.deep.equal([true, false, true, false]);
  });

  it('rescues with the last handler that matches, and passes on the rest', async () => {
    const send = await start(Base);
    expect(await send('DELETE /api/posts/0')).to.deep.include({ status: 416, json: { rescued: 'low' } });
    expect((await send('DELETE /api/posts/1')).json).to.deep.equal({ rescued: 'any' });
    const strict = await start(
      class extends Controller {
        static {
          this.rescueFrom(RangeError, () => ({}));
        }
        index(ctx) {
          ctx.throw(409);
        }
      },
    );
    expect((await strict('GET /api/posts')).status).to.equal(409);
  });

  it("links with the request's version and mount prefix", async () => {
    const send = await start(
      class extends Controller {
        show() {
          const links = [undefined, { version: 1 }, { version: null }].map((options) =>
            this.pathFor('api_post', this.params, options),
          );
          return [...links, this.urlFor('api_post', { id: 1, page: 2 }), this.version];
        }
      },
      { wrap: (routes) => mount('/shop', routes) },
    );
    expect((await send('GET /shop/api/v2/posts/7', { host: 'example.com' })).json).to.deep.equal([
      '/shop/api/v2/posts/7',
      '/shop/api/v1/posts/7',
      '/shop/api/posts/7',
      'http://example.com/shop/api/v2/posts/1?page=2',
      '2',
    ]);
  });

  it('reports a wrong callback at boot', async () => {
    class Wrong extends Base {}
    expect(() => Wrong.skipBeforeAction('authorise')).to.throw(
      "Wrong has no beforeAction('authorise') to skip",
    );
    expect(() => Wrong.beforeAction('a', { onyl: 'show' })).to.throw('Did you mean "only"?');
    expect(() => Wrong.afterAction(undefined)).to.throw("needs a method's name or a function");
    expect(() => Wrong.rescueFrom(undefined, 'a')).to.throw('needs an error class');
    expect(() => new Wrong({}).pathFor('a')).to.throw('use routes.pathFor');
    Wrong.beforeAction('authorise');
    expect((await failure(start(Wrong))).message).to.contain(
      'no method "authorise" for a callback. Did you mean "authorize"?',
    );
  });
});
