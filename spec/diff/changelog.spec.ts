import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

describe('a changelog', () => {
  const routes = `import { draw } from 'koa-versioned-routes';
    import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
    import { z } from 'zod';
    const User = definePresenter('User', ({ field }) => {
      field('login', { source: 'name', type: 'string', before: 2 });
      field('name', { type: 'string', nullable: true, since: 2 });
    });
    const Post = definePresenter('Post', ({ object, root }) => [root('post', { since: 3 }), object('by', { presenter: User })]);
    const In = defineRequest('In', {
      1: { schema: z.object({ zip: z.string() }) },
      2: { schema: z.object({ postcode: z.string().max(8) }), renamed: { zip: 'postcode' } },
    });
    export default draw(({ api, version, get, post }) => api(() => {
      [1, 2, 3].forEach((number) => version(number));
      get('me', { to() {}, contract: { response: User } });
      post('posts', { to() {}, contract: { request: In, response: Post } });
    }));`;
  const breaks = async (line) =>
    (await cli(projectWith({ 'routes.ts': routes }), line)).out.split('\n\n')[1].split('\n').slice(1);

  it('lists a difference once for its payload, detects a rename, and compares the renamed field', async () => {
    expect(await breaks('diff 1 2')).to.deep.equal([
      '  User, on GET /api/me, POST /api/posts',
      '    Field "login" is renamed to "name". Read the new name.',
      '    Field "name" may now be null. Handle null.',
      '  POST /api/posts',
      '    Request field "zip" is renamed to "postcode". Send the new name.',
      '    Request field "postcode" has maxLength 8. Keep within it.',
    ]);
  });

  it('reports a new root key, and not each field that moved under it', async () =>
    expect(await breaks('diff 2 3')).to.deep.equal([
      '  POST /api/posts',
      '    The response is now wrapped in the root key "post". Read it there.',
    ]));
});
