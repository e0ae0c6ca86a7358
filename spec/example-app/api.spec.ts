import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { json as readJson } from 'node:stream/consumers';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import { PASSWORD, signUp, startExample } from '../support/example.js';
import { projectWith, ROOT, writeFiles } from '../support/folder.js';
import { sh } from '../support/install.js';
import { conformsIn } from '../support/json-schema.js';
import { accept } from '../support/serve.js';

describe('the example app', function () {
  this.timeout(120_000);
  let send, me, other;
  const documents = {};

  // It refuses every event, which no client of the API may notice.
  const subscriber = http.createServer(async (request, response) => {
    const body = await readJson(request);
    response.writeHead(500, { connection: 'close' }).end();
    subscriber.emit(`post ${body.title}`, body, request.headers);
  });

  before(async () => {
    await once(subscriber.listen(0, '127.0.0.1'), 'listening');
    const WEBHOOK_URL = `http://127.0.0.1:${subscriber.address().port}/events`;
    send = await startExample({ DATA_DIR: projectWith(), WEBHOOK_URL, WEBHOOK_VERSION: '1' });
    [me, other] = [await signUp(send, 'me@example.com'), await signUp(send, 'you@example.com')];
    for (const version of [1, 2, 3]) documents[version] = (await send(`GET /docs/${version}.json`)).json;
  });
  after(() => (subscriber.close(), send?.stop()));

  it("sends a new post to the subscriber, in the subscriber's version", async () => {
    const arriving = once(subscriber, 'post Hooked');
    const draft = { title: 'Hooked', summary: 'Short.', body: 'Words.' };
    const { status, json } = await send('POST /api/v3/posts', me, draft);
    const [body, headers] = await arriving;
    expect([status, headers['blog-event']]).to.deep.equal([201, 'post.created']);
    expect(body).to.deep.equal((await send(`GET /api/v1/posts/${json.post.id}`)).json);
    const { content } = documents[1].webhooks['post.created'].post.requestBody;
    expect(conformsIn(documents[1], content['application/json'].schema, body)).to.equal(true);
    await send(`DELETE /api/v3/posts/${json.post.id}`, me);
  });

  for (const [version, people, draft] of [
    [1, 'users', { text: 'Words.' }],
    [2, 'users', { body: 'Words.' }],
    [3, 'authors', { body: 'Words.', summary: 'Short.' }],
  ]) {
    describe(`at version ${version}`, () => {
      /** Sends a request, and checks its status and then its body against this version's OpenAPI document. */
      async function call(line, status, headers = {}, body = undefined) {
        const [method, url] = line.split(' ');
        const response = await send(`${method} /api${url}`, { ...accept(version), ...headers }, body);
        expect([response.status, response.headers['api-version']], `${line}: ${response.text}`).to.deep.equal(
          [status, String(version)],
        );
        const { paths } = documents[version];
        const template = Object.keys(paths).find(
          (each) =>
            each.replace(/\{\w+\}/g, '0') === `/api/v${version}${url.split('?')[0].replace(/\d+/g, '0')}`,
        );
        const { responses } = paths[template][method.toLowerCase()];
        const { content } = responses[status] ?? (status >= 400 && responses.default);
        const type = response.headers['content-type']?.split(';')[0];
        if (content)
          expect(conformsIn(documents[version], content[type].schema, response.json), response.text).to.equal(
            true,
          );
        else expect(response.text).to.equal('');
        return { ...response, data: version === 1 ? response.json : Object.values(response.json)[0] };
      }

      it('has a valid document', async () =>
        expect(await new Validator().validate(structuredClone(documents[version]))).to.deep.equal({
          valid: true,
        }));

      it('lists and shows with no credentials, in its own shape', async () => {
        const keys = [
          ['text', 'user'],
          ['body', 'user'],
          ['summary', 'body', 'author'],
        ][version - 1];
        expect((await call('GET /posts/1', 200)).data).to.have.keys('id', 'title', 'created_at', ...keys);
        expect((await call('GET /posts', 200)).data.length).to.be.at.least(3);
        expect((await call('GET /posts/1/comments', 200)).data[0].body).to.equal('A first comment.');
        expect((await call(`GET /${people}`, 200)).data[0]).to.have.keys('id', 'name');
        expect((await call(`GET /${people}/1`, 200)).data.name).to.equal('Demo author');
      });

      it("writes, changes and deletes a post, but not another author's", async () => {
        const {
          data: { id },
          headers,
        } = await call('POST /posts', 201, me, { title: 'New', ...draft });
        expect(headers.location).to.equal(`/api/v${version}/posts/${id}`);
        await call(`POST /posts/${id}/comments`, 201, other, { body: 'Nice.' });
        await call(`PATCH /posts/${id}`, 403, other, { title: 'Theirs' });
        await call(`DELETE /posts/${id}`, 403, other);
        await call(`PATCH /posts/${id}`, 200, me, {});
        await call(`PATCH /posts/${id}`, 200, me, { title: 'Changed' });
        expect((await call(`GET /posts/${id}`, 200)).data).to.include({ title: 'Changed', ...draft });
        await call(`DELETE /posts/${id}`, 204, me);
        await call(`GET /posts/${id}`, 404);
        await call(`GET /posts/${id}/comments`, 404);
      });

      it('refuses what lacks credentials or is invalid', async () => {
        const pointers = async (...args) => (await call(...args)).json.errors.map(({ pointer }) => pointer);
        await call('POST /posts', 401, {}, { title: 'New', ...draft });
        await call('POST /session', 401, {}, { email: 'me@example.com', password: 'wrong' });
        await call('POST /session', 401, {}, { email: 'nobody@example.com', password: PASSWORD });
        expect(await pointers('POST /posts', 422, me, { title: '\0' })).to.have.members(
          ['title', ...Object.keys(draft)].map((key) => `#/${key}`),
        );
        expect(
          await pointers(
            `POST /${people}`,
            422,
            {},
            { name: 'A', email: 'ME@example.com', password: PASSWORD },
          ),
        ).to.deep.equal(['#/email']);
        expect(await pointers('GET /posts?page=0', 422)).to.deep.equal(['#/page']);
      });

      it("makes a key that pins this version, shows the key's own usage, and revokes it", async () => {
        const {
          json: { id, key },
        } = await call('POST /keys', 201, me, { pinned_version: String(version) });
        const withKey = { 'x-api-key': key };
        expect((await send('GET /api/posts', withKey)).headers)
          .to.include({ 'api-version': String(version) })
          .and.have.property('vary')
          .that.contains('X-Api-Key');
        await call('POST /keys', 401, withKey, {});
        await call('POST /keys', 422, me, { pinned_version: '9' });
        await call('GET /usage', 401, me);
        await new Promise((resolve) => setTimeout(resolve, 500));
        expect((await call('GET /usage', 200, withKey)).json).to.deep.equal([
          { billing_period: new Date().toISOString().slice(0, 7), requests: 1 },
        ]);
        await call(`DELETE /keys/${id}`, 404, other);
        await call(`DELETE /keys/${id}`, 204, me);
        expect((await send('GET /api/v2/posts', withKey)).status).to.equal(401);
      });
    });
  }

  it('redirects to the default version, and tells its story', async () => {
    expect((await send('GET /api/posts?page=2')).headers.location).to.equal('/api/v2/posts?page=2');
    expect((await send('GET /api/v1/posts')).headers).to.include.keys('deprecation', 'sunset');
    const paths = [
      'v2/comments',
      'v3/comments',
      'v3/users/1',
      'v2/authors',
      'v3/search?q=a',
      'v3/posts/99999999999',
      'v9/posts',
    ];
    const responses = await Promise.all(paths.map((each) => send(`GET /api/${each}`)));
    expect(responses.map(({ status, json }) => `${status} ${json.code ?? ''}`)).to.deep.equal([
      '200 ',
      '410 route_removed',
      '410 route_removed',
      '404 route_not_in_version',
      '404 route_not_in_version',
      '404 not_found',
      '404 unsupported_version',
    ]);
    expect((await send('PUT /api/v3/authors')).status).to.equal(405);
    expect(
      (await send('GET /api/beta/search?q=difference')).json.posts.map(({ title }) => title),
    ).to.deep.equal(['Cascade']);
  });

  it('paginates with meta and Link, and caps the page size', async () => {
    const { json, headers } = await send('GET /api/v3/posts?author_id=1&per_page=1');
    expect(json.meta).to.deep.equal({ page: 1, per_page: 1, total: 2 });
    const next = await send(`GET ${/<([^>]+)>; rel="next"/.exec(headers.link)[1]}`);
    expect([next.json.posts[0].title, next.headers.link.match(/(?<=rel=")\w+/g)]).to.deep.equal([
      'Hello',
      ['first', 'prev', 'last'],
    ]);
    expect((await send('GET /api/v2/posts?per_page=5000')).json.meta.per_page).to.equal(100);
  });

  it('gives equal bodies of two versions different ETags', async () => {
    const [three, beta] = await Promise.all(
      [3, 'beta'].map((version) => send('GET /api/posts/1', accept(version))),
    );
    const again = (version) =>
      send('GET /api/posts/1', { ...accept(version), 'if-none-match': three.headers.etag });
    expect([three.text === beta.text, (await again(3)).status, (await again('beta')).status]).to.deep.equal([
      true,
      304,
      200,
    ]);
  });

  it('lets a browser read the version headers, even of an error', async () => {
    const origin = { origin: 'https://app.test' };
    expect((await send('GET /api/v1/posts/999', origin)).headers['access-control-expose-headers']).to.match(
      /Api-Version.*Deprecation.*Sunset/,
    );
    expect(
      (await send('OPTIONS /api/posts', { ...origin, 'access-control-request-method': 'POST' })).status,
    ).to.equal(204);
  });

  it('refuses a forged token, and logs no secret', async () => {
    const [header, payload] = me.authorization.split('.');
    expect(
      (await send('GET /api/v2/posts?token=hunter2', { authorization: `${header}.${payload}.forged` }))
        .status,
    ).to.equal(401);
    expect(send.app.out)
      .to.contain('"route":"/api/session"')
      .and.not.match(new RegExp(`${PASSWORD}|${payload}|blog_|hunter2|scrypt`));
  });

  it('can be called through a client that openapi-typescript types', () => {
    const folder = projectWith({ 'openapi.json': JSON.stringify(documents[3]) });
    const tool = (name, ...args) =>
      sh(folder, process.execPath, path.join(ROOT, 'node_modules', name), ...args);
    fs.symlinkSync(
      path.join(ROOT, 'node_modules/openapi-fetch'),
      path.join(folder, 'node_modules/openapi-fetch'),
      'junction',
    );
    writeFiles(folder, {
      'client.ts': `import createClient from 'openapi-fetch';
        import type { paths } from './api.js';
        const api = createClient<paths>({ baseUrl: 'http://127.0.0.1:${send.port}', headers: ${JSON.stringify(me)} });
        const created = await api.POST('/api/v3/posts', { body: { title: 'Typed', summary: 'Short.', body: 'Words.' } });
        const { data } = await api.GET('/api/v3/posts/{id}', { params: { path: { id: String(created.data?.post.id) } } });
        // @ts-expect-error version 3 needs a summary
        const { error } = await api.POST('/api/v3/posts', { body: { title: 'Typed', body: 'Words.' } });
        // @ts-expect-error version 3 has no user
        console.log(data?.post.user,
          data?.post.author.name.toUpperCase(), error?.errors?.[0]?.pointer);`,
    });
    tool('openapi-typescript/bin/cli.js', 'openapi.json', '-o', 'api.d.ts');
    tool('typescript/bin/tsc', '--strict', '--skipLibCheck', '--module', 'nodenext', 'client.ts');
    expect(sh(folder, process.execPath, 'client.js')).to.equal('undefined SPEC AUTHOR #/summary\n');
  });
});
