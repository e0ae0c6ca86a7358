import { Readable } from 'node:stream';
import { expect } from 'chai';
import Koa from 'koa';
import Koa2 from 'koa2';
import { z } from 'zod';
import { ApiError, problemDetails } from '../../../lib/index.js';
import { change, definePresenter, defineRequest } from '../../../lib/payloads/index.js';
import { echo, serveVersions } from '../../support/history.js';
import { collectWarnings } from '../../support/serve.js';

describe("a change's after", () => {
  const RESPONSES = {
    empty: [204, (ctx) => (ctx.status = 204)],
    streamed: [200, (ctx) => (ctx.body = Readable.from(['a']))],
    refused: [409, () => Promise.reject(new ApiError(409, 'No.'))],
    failed: [500, () => Promise.reject(new Error('Broken.'))],
  };
  const HOSTS = {
    'Koa 3': { Host: Koa },
    'Koa 2': { Host: Koa2 },
    'problemDetails()': { before: problemDetails() },
  };
  for (const [name, options] of Object.entries(HOSTS)) {
    it(`runs once on every response to an older client, with ${name}`, async () => {
      const changes = change({ description: 'Marks.', after: (ctx) => ctx.append('Mark', `${ctx.status}`) });
      const api = await serveVersions(
        { 1: {}, 2: { changes } },
        ({ get }) => Object.entries(RESPONSES).forEach(([path, [, to]]) => get(path, { to })),
        options,
      );
      for (const [path, [status]] of Object.entries(RESPONSES)) {
        expect((await api.ask(1, `GET /${path}`)).headers.mark, path).to.equal(`${status}`);
        expect((await api.ask(2, `GET /${path}`)).headers.mark, path).to.equal(undefined);
      }
    });
  }
});

describe("a change's schemas", () => {
  it('are handed the definitions that they refer to', async () => {
    const Tag = definePresenter('Tag', ({ field }) => field('label', { type: 'string' }));
    const Post = definePresenter('Post', ({ objects }) => objects('tags', { presenter: Tag }));
    const changes = change({
      description: 'A tag has a label.',
      response: ({ tags }) => ({ tags: tags.map(({ label }) => ({ name: label })) }),
      responseSchema(schema) {
        schema.$defs.Tag = { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] };
        return schema;
      },
    });
    const to = (ctx) => void (ctx.body = { tags: [{ label: 'a' }] });
    const api = await serveVersions({ 1: {}, 2: { changes } }, ({ get }) =>
      get('post', { to, contract: { response: Post } }),
    );
    expect((await api.at(1, 'GET /post')).json).to.eql({ tags: [{ name: 'a' }] });
    expect((await api.at(2, 'GET /post')).json).to.eql({ tags: [{ label: 'a' }] });
  });

  it('describe an older query', async () => {
    const query = defineRequest('Page', { 1: { schema: z.object({ page: z.string() }) } });
    const changes = change({
      description: 'p is now page.',
      query: ({ p }) => ({ page: p }),
      querySchema: ({ properties }) => ({ type: 'object', properties: { p: properties.page } }),
    });
    const to = (ctx) => void (ctx.body = ctx.state.input.query);
    const api = await serveVersions({ 1: {}, 2: { changes } }, ({ get }) =>
      get('posts', { to, contract: { query } }),
    );
    expect((await api.at(1, 'GET /posts?p=2')).json).to.eql({ page: '2' });
    expect((await api.operation(1, 'GET /posts')).parameters[0].name).to.equal('p');
  });
});

describe('a change of behaviour alone', () => {
  it('is breaking only when it says so', async () => {
    const api = await serveVersions(
      {
        1: {},
        2: { changes: change({ description: 'Faster.' }) },
        3: { changes: change({ description: 'Sorted by name.', breaking: true }) },
      },
      () => {},
    );
    expect((await api.between(1, 2)).bump).to.equal('minor');
    expect(await api.between(2, 3)).to.eql({ bump: 'major', breaking: 'Sorted by name.' });
  });
});

describe('a change that meets several shapes', () => {
  const contract = {
    request: defineRequest('Charge', {
      1: { schema: z.object({ amount: z.number() }) },
      2: { schema: z.object({ total: z.number() }), renamed: { amount: 'total' } },
    }),
    response: definePresenter('Charge', ({ field }) => field('total', { since: 2 })),
  };
  const warningsFor = (version, definition) =>
    collectWarnings(() =>
      serveVersions(
        { 1: {}, 2: {}, 3: {}, [version]: { changes: change({ description: 'Cents.', ...definition }) } },
        ({ post }) => post('charges', { to: echo, contract }),
      ),
    );

  it('gets a warning that points to steps', async () => {
    for (const [part, step] of Object.entries({ request: '"upgrade"', response: 'downgrade()' })) {
      const warnings = await warningsFor(3, { [part]: (body) => body });
      expect(warnings).to.have.length(1);
      expect(warnings[0])
        .to.match(/wire\.spec\.ts:\d+/)
        .and.include(step);
    }
  });

  for (const [what, definition] of Object.entries({
    'returns a success as it is': {
      response: (body, ctx) => (ctx.status < 400 ? body : { error: body.detail }),
    },
    'returns nothing for a success': {
      response(body, ctx) {
        if (ctx.response.status === 404) delete body.detail;
      },
    },
    'uses the context before it skips a success': {
      response(body, ctx) {
        ctx.set('X-Trace', `${ctx.get('x-request-id')} ${ctx.state.user?.id}`);
        return ctx.status < 400 ? body : { error: body.detail };
      },
    },
    'tests for a problem document': {
      response: (body, ctx) => (ctx.type.includes('problem') ? { error: body.detail } : body),
    },
    'is async and skips a success': {
      response: async (body, { status }) => (status >= 400 ? { error: body.title } : body),
    },
    'describes only the schema of errors': {
      response: (body) => (body.detail ? { error: body.detail } : body),
      errorSchema: () => ({}),
    },
  })) {
    it(`gets none if it ${what}`, async () => expect(await warningsFor(3, definition)).to.eql([]));
  }

  for (const [what, response] of Object.entries({
    'skips errors': (body, ctx) => (ctx.status >= 400 ? body : { amount: body.total }),
    'converts only what was created': (body, ctx) => (ctx.status === 201 ? { data: body } : body),
    'converts only the successes of a POST': (body, ctx) =>
      ctx.status < 400 && ctx.method === 'POST' ? { data: body } : body,
    'hides that it read a success': (body, ctx) => {
      try {
        if (ctx.status < 400) body.total /= 100;
      } catch {
        return body;
      }
    },
  })) {
    it(`gets one if it ${what}`, async () => expect(await warningsFor(3, { response })).to.have.length(1));
  }

  it('gets one for its request, though its response converts only errors', async () => {
    const response = (body, ctx) => (ctx.status < 400 ? body : {});
    expect(await warningsFor(3, { request: (body) => body, response })).to.have.length(1);
  });

  it('gets none with anyShape, with one older shape, or when it converts no payload', async () => {
    expect(await warningsFor(3, { request: (body) => body, anyShape: true })).to.eql([]);
    expect(await warningsFor(2, { request: (body) => body })).to.eql([]);
    expect(await warningsFor(3, { status: { 201: 200 } })).to.eql([]);
  });
});
