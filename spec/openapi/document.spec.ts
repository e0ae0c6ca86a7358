import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import { z } from 'zod';
import { draw, redirect } from '../../lib/index.js';
import { openapi } from '../../lib/openapi/index.js';
import { change, definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { conformsIn, newValidator } from '../support/json-schema.js';
import { failure } from '../support/serve.js';

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree).optional();
  },
});
const PostCreate = defineRequest('PostCreate', {
  1: { schema: z.object({ title: z.string(), topics: Tree.optional() }) },
});
const Search = defineRequest('Search', {
  1: { schema: z.object({ q: z.string(), page: z.coerce.number().default(1) }) },
});
const Author = definePresenter('Author', ({ field }) => field('name', { type: 'string' }));
const Post = definePresenter('Post', ({ field, object, root }) => {
  root('post', { since: 2 });
  field('title', { type: 'string' });
  object('author', { presenter: Author });
  object('parent', { presenter: () => Post, optional: true });
});
const Namesake = definePresenter('Author', ({ field }) => field('id', { type: 'integer' }));

const act = () => {};
const contracts = {
  index: { summary: 'List posts', query: Search, response: Post },
  create: { request: PostCreate, response: Post, status: 201 },
  update: { response: Namesake },
  destroy: { status: 204 },
};
const auth = (_, next) => next();

const drawn = (options = {}, more = {}, changes = []) =>
  draw(
    {
      controllers: { 'api/posts': { contracts, index: act, create: act, update: act, destroy: act } },
      ...more,
    },
    ({ api, version, resources, get, post, match, mount }) => {
      api({ vendorString: 'acme', ...options }, () => {
        version(1, { deprecated: '2026-01-01', link: 'https://example.com/v2' });
        version(2, { changes });
        resources('posts', { middleware: auth, constraints: { id: /\d+/ } });
        post('posts/:key', { to: act, sunset: '2099-01-01' });
        match('files(/:a/:a)/*rest', { via: 'all', to: act });
        get('export', { to: redirect('/a'), format: true });
        mount(act, { at: 'jobs' });
      });
    },
  );

describe('openapi', () => {
  for (const [strategy, versionFrom, selects] of [
    [
      'the Accept header',
      { accept: true },
      ({ paths }) =>
        [
          paths['/api/posts'].get.parameters.at(-1).schema.default,
          ...Object.keys(paths['/api/posts'].get.responses[200].content),
        ].join() === Array(2).fill('application/vnd.acme+json; version=2').join(),
    ],
    [
      'the path, in preference to Accept',
      { path: true, accept: true },
      ({ paths }) => '/api/v2/posts' in paths,
    ],
    [
      'a header',
      { header: 'Api-Version' },
      ({ paths }) => paths['/api/posts'].get.parameters.at(-1).name === 'Api-Version',
    ],
    [
      'a query parameter',
      { query: 'v' },
      ({ paths }) => paths['/api/posts'].post.parameters[0].in === 'query',
    ],
    ['the subdomain', { subdomain: true }, ({ servers }) => servers[0].url === 'https://v2.{host}'],
  ]) {
    it(`is valid, and selects the version by ${strategy}`, async () => {
      const document = await openapi(drawn({ versionFrom }), 2);
      expect(await new Validator().validate(structuredClone(document))).to.deep.equal({ valid: true });
      // That validator does not look inside schemas.
      for (const schema of Object.values(document.components.schemas))
        expect(newValidator().validateSchema(schema)).to.equal(true);
      expect(selects(document)).to.equal(true);
    });
  }

  it('has each form of each path once, with distinct operation ids', async () => {
    const { paths } = await openapi(drawn(), 1);
    expect(Object.entries(paths).map(([path, item]) => `${path} ${Object.keys(item)}`)).to.deep.equal([
      '/api/posts get,post',
      '/api/posts/{id} patch,put,delete,post',
      '/api/files/{rest} get,post,put,patch,delete',
      '/api/files/{a}/{a_}/{rest} get,post,put,patch,delete',
      '/api/export.{format} get',
    ]);
    const ids = Object.values(paths).flatMap((item) =>
      Object.values(item).map(({ operationId }) => operationId),
    );
    expect([new Set(ids).size, ids.slice(2, 4)]).to.deep.equal([
      ids.length,
      ['postsUpdate', 'postsUpdatePut'],
    ]);
    expect(paths['/api/posts/{id}'].post.parameters[0].name).to.equal('id');
  });

  it('describes parameters, bodies, responses and errors with named components', async () => {
    const document = await openapi(drawn({ versionFrom: { path: true } }), 2);
    const { get, post } = document.paths['/api/v2/posts'];
    const [list, created] = [get.responses[200], post.responses[201]].map(
      ({ content }) => content['application/json'].schema,
    );
    const body = post.requestBody.content['application/json'].schema;
    expect(get.parameters.map(({ name, required }) => [name, required])).to.deep.equal([
      ['q', true],
      ['page', false],
    ]);
    expect(Object.keys(document.components.schemas))
      .to.include.members(['Post', 'Author', 'Author_2', 'PostCreate', 'Problem'])
      .and.not.include('Post_2');
    expect([get.summary, Object.keys(post.responses)]).to.deep.equal([
      'List posts',
      ['201', '422', 'default'],
    ]);
    expect(document.paths['/api/v2/posts/{id}'].delete.responses[204]).not.to.have.property('content');

    const row = { title: 'a', author: { name: 'b' } };
    const tree = (name) => ({ title: 'a', topics: { name: 'a', children: [{ name }] } });
    const cases = [
      [list, { posts: [{ ...row, parent: row }] }],
      [created, { post: row }],
      [body, tree('b')],
      [list, [row]],
      [created, { post: { ...row, parent: {} } }],
      [body, tree(1)],
    ];
    expect(cases.map(([schema, value]) => conformsIn(document, schema, value))).to.deep.equal([
      true,
      true,
      true,
      false,
      false,
      false,
    ]);
  });

  it('marks what is deprecated', async () => {
    const [one, two] = await Promise.all([1, 2].map((version) => openapi(drawn(), version)));
    expect(one.info.description).to.contain('deprecated as of 2026-01-01. See https://example.com/v2');
    expect(
      [one.paths['/api/posts'].get, two.paths['/api/posts'].get, two.paths['/api/posts/{id}'].post].map(
        ({ deprecated }) => deprecated,
      ),
    ).to.deep.equal([true, undefined, true]);
  });

  it("takes the user's security schemes", async () => {
    const securitySchemes = { bearer: { type: 'http', scheme: 'bearer' } };
    const routes = drawn(
      {},
      {
        openapi: {
          securitySchemes,
          security: ({ middleware, verb }) =>
            middleware.includes('auth') && verb !== 'GET' && [{ bearer: [] }],
        },
      },
    );
    const document = await openapi(routes, 1, { title: 'Blog' });
    const { get, post } = document.paths['/api/posts'];
    expect([
      document.info.title,
      document.components.securitySchemes,
      get.security,
      post.security,
      401 in post.responses,
    ]).to.deep.equal(['Blog', securitySchemes, undefined, [{ bearer: [] }], true]);
    expect((await failure(openapi(routes, 1, { security: [{ baerer: [] }] }))).message).to.contain(
      'Did you mean "bearer"?',
    );
  });

  it('shows an older version the schemas that a change gives, and a note where it gives none', async () => {
    const changes = [
      change({
        description: 'Flat.',
        routes: 'posts#create',
        request() {},
        requestSchema: (schema) => ({ properties: { post: schema } }),
        status: { 201: 200 },
        responseSchema: (schema) => schema.properties.author,
        errorSchema: () => ({ required: ['error'] }),
      }),
      change({ description: 'Sorted.', routes: 'posts#index', response() {} }),
    ];
    const document = await openapi(drawn({ versionFrom: { path: true } }, {}, changes), 1);
    const { get, post } = document.paths['/api/v1/posts'];
    const [body, response, error] = [post.requestBody, post.responses[200], post.responses.default].map(
      ({ content }) => content['application/json'].schema,
    );
    expect(
      [
        [body, { post: {} }],
        [response, { name: 'a' }],
        [error, {}],
      ].map(([schema, value]) => conformsIn(document, schema, value)),
    ).to.deep.equal([false, true, false]);
    expect([get.description?.endsWith('Sorted.'), post.description]).to.deep.equal([true, undefined]);
  });

  it('needs a route set, and one API', async () => {
    const two = draw(({ api, version }) =>
      ['a', 'b'].forEach((namespace) => api({ namespace }, () => version(1))),
    );
    expect((await failure(openapi({}, 1))).message).to.contain('what draw() returned');
    expect((await failure(openapi(two, 1))).message).to.contain('Choose "a" or "b"');
  });
});
