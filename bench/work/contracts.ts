// An older client's whole request: a POST that is validated, mapped and presented, or a presented list.
import { koaBody } from 'koa-body';
import { draw } from 'koa-versioned-routes';
import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
import { onFastify, perVersion, reply, respond } from './peers.js';
import { buildAccept, upTo, type Sample, type Served } from './work.js';

export interface Setup {
  contender: 'ours' | 'Koa by hand' | 'Fastify';
  request: 'POST' | 'list';
}

const Sent = z.object({
  title: z.string().min(1).max(200),
  text: z.string(),
  tags: z.array(z.string()).max(10),
  author_email: z.email(),
  draft: z.boolean().default(false),
});

const toInput = ({ text, author_email, ...same }: z.infer<typeof Sent>) => ({
  ...same,
  body: text,
  author: { email: author_email },
});

const sent = (i: number) => ({
  title: `Post ${i}`,
  text: 'A paragraph of a usual length. '.repeat(8),
  tags: ['news', 'koa'],
  author_email: `author${i}@example.com`,
});

function save({ title, body, tags, author, draft }: ReturnType<typeof toInput>, id = 7) {
  const [createdAt, updatedAt] = [new Date(1.7e12 + id * 987_654_321), new Date(1.8e12 + id * 123_456_789)];
  return { id, title, body, tags, draft, author: { id: 1, ...author, hash: 'x' }, createdAt, updatedAt };
}
type Row = ReturnType<typeof save>;

const rows = upTo(50).map((i) => save(toInput(Sent.parse(sent(i))), i));

const shown = (row: Row) => ({
  id: row.id,
  title: row.title,
  text: row.body,
  tags: row.tags,
  draft: row.draft,
  author: { id: row.author.id, email: row.author.email },
  created_at: row.createdAt.toISOString(),
  updated_at: row.updatedAt.toISOString(),
});

export function buildSamples({ request }: Setup): Sample[] {
  return upTo(10).map((i) => {
    const [path, headers] = ['/api/posts', { accept: buildAccept(1) }];
    if (request === 'list') {
      const expected = { status: 200, version: '1', body: JSON.stringify(rows.map(shown)) };
      return { method: 'GET', path, headers, expected };
    }
    return {
      method: 'POST',
      path,
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(sent(i)),
      expected: {
        status: 201,
        version: '1',
        body: JSON.stringify(shown(save(toInput(Sent.parse(sent(i)))))),
      },
    };
  });
}

async function ours(): Promise<Served> {
  const PostCreate = defineRequest('PostCreate', {
    1: { schema: Sent, map: { author_email: 'author/email' } },
    2: { schema: Sent.omit({ text: true }).extend({ body: z.string() }), renamed: { text: 'body' } },
  });
  const Post = definePresenter<Row>('Post', ({ field, object }) => {
    field('id', { type: 'integer' });
    field('title', { type: 'string' });
    field('text', { type: 'string', source: 'body', before: 2 });
    field('body', { type: 'string', since: 2 });
    field('tags');
    field('draft', { type: 'boolean' });
    object('author', ({ field }) => [field('id', { type: 'integer' }), field('email', { type: 'string' })]);
    field('created_at', { type: 'date-time', source: 'createdAt' });
    field('updated_at', { type: 'date-time', source: 'updatedAt' });
  });
  const posts = {
    contracts: {
      index: { response: Post, list: true },
      create: { request: PostCreate, response: Post, status: 201 },
    },
    index: () => rows,
    create: (_, { body }) => save(body),
  };
  const routes = draw({ controllers: { 'api/posts': posts } }, ({ api, version, resources }) =>
    api({ vendorString: 'acme' }, () => {
      version(1, () => resources('posts', { only: ['index', 'create'] }));
      version(2);
    }),
  );
  await routes.ready();
  return routes.middleware();
}

const byHand = (): Served =>
  perVersion('koa-tree-router', 1, (add, version) => {
    add('GET', '/api/posts', (ctx) => respond(ctx, version, rows.map(shown)));
    add('POST', '/api/posts', koaBody(), (ctx) => {
      const { data, error } = Sent.safeParse(ctx.request.body);
      if (error) ctx.throw(422);
      ctx.status = 201;
      respond(ctx, version, shown(save(toInput(data))), 'Accept, Content-Type');
    });
  });

/** With Fastify's own validator and serializer, from JSON Schema. */
function fastify(): Promise<Served> {
  const [string, integer] = [{ type: 'string' }, { type: 'integer' }];
  const post = {
    type: 'object',
    properties: {
      ...{ id: integer, title: string, text: string, tags: { type: 'array', items: string } },
      ...{
        draft: { type: 'boolean' },
        author: { type: 'object', properties: { id: integer, email: string } },
      },
      ...{ created_at: string, updated_at: string },
    },
  };
  return onFastify(1, (add, version) => {
    add({
      method: 'GET',
      url: '/api/posts',
      schema: { response: { 200: { type: 'array', items: post } } },
      handler: (_, to) => reply(to, version, rows.map(shown)),
    });
    add({
      method: 'POST',
      url: '/api/posts',
      schema: { body: z.toJSONSchema(Sent, { io: 'input', target: 'draft-7' }), response: { 201: post } },
      handler: ({ body }, to) =>
        reply(to.code(201), version, shown(save(toInput(body))), 'Accept, Content-Type'),
    });
  });
}

export const serve = ({ contender }: Setup): Served | Promise<Served> =>
  ({ ours, 'Koa by hand': byHand, Fastify: fastify })[contender]();
