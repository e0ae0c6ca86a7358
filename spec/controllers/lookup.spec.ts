import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Controller, draw } from '../../lib/index.js';
import { folderWith, projectWith } from '../support/folder.js';
import { accept, failure, reporters, serve } from '../support/serve.js';

const answerers = (routes, ...versions) =>
  versions.map((version) =>
    routes
      .table({ version })
      .map(({ to }) => to)
      .join(),
  );

async function ready(controllers, block) {
  const routes = draw({ controllers }, block);
  await routes.ready();
  return routes;
}

describe('controller lookup', () => {
  it("goes down the versions action by action, then to the API's own folder", async () => {
    const controllers = reporters(
      'api/v2/users#index',
      'api/old/users#index',
      'api/old/users#show',
      'api/users#create',
    );
    const routes = await ready(controllers, ({ api, version, resources }) =>
      api(() => [version(1, { module: 'old' }), version(2, () => resources('users'))]),
    );
    expect(answerers(routes, 2)).to.deep.equal(['api/v2/users#index,api/users#create,api/old/users#show']);
  });

  it('starts at the declaring version, or for a shared route at the requested one', async () => {
    const controllers = reporters(
      ['v1', 'v2'].flatMap((module) => [`api/${module}/a#show`, `api/${module}/b#show`]),
      'c#show',
    );
    const routes = await ready(controllers, ({ api, version, get }) =>
      api(() => [
        version(1, () => get('a', { to: 'a#show' })),
        version(2),
        get('b', { to: 'b#show' }),
        get('c', { to: '/c#show' }),
      ]),
    );
    expect(answerers(routes, 2)).to.deep.equal(['api/v1/a#show,api/v2/b#show,c#show']);
  });

  it("finds suffixed and camel-case actions in the API's own folder", async () => {
    const suffixed = (versions, ...actions) =>
      ready(reporters(actions.map((action) => `api/me#${action}`)), ({ api, version, get }) =>
        api(() => [versions.forEach((each) => version(each)), get('me', { to: 'me#log_in' })]),
      ).then((routes) =>
        answerers(routes, ...versions)
          .join()
          .replaceAll('api/me#', ''),
      );
    expect(
      await suffixed([1, '2.1', '2.2', '3.0', 'beta'], 'logIn', 'logInV2_1', 'log_inV3', 'logInBeta'),
    ).to.equal('logIn,logInV2_1,logInV2_1,log_inV3,logInBeta');
    expect(await suffixed(['2024-08', '2024-10'], 'logInV2024_08', 'logInV2024_10')).to.equal(
      'logInV2024_08,logInV2024_10',
    );
  });

  it('does not route an implied action that nobody wrote, nor let it hide an older route', async () => {
    const send = await serve(
      ({ version, resources, post }) => {
        version(1, () => post('users', { to: 'signups#create' }));
        version(2, () => resources('users'));
      },
      { controllers: reporters('v2/users#show', 'v1/signups#create') },
    );
    expect((await send('GET /users/new', accept(2))).json).to.deep.include({
      by: 'v2/users#show',
      params: { id: 'new' },
    });
    expect((await send('POST /users', accept(2))).json.by).to.equal('v1/signups#create');
  });

  it('lists everything that is missing, with the paths tried', async () => {
    const { message } = await failure(
      ready(reporters('api/v1/users#index'), ({ api, version, resources }) =>
        api(() => [version(1), version(2, () => [resources('users', { only: 'show' }), resources('tags')])]),
      ),
    );
    expect(message.replace(/^\S+:\d+: /gm, '').split('\n')).to.deep.equal([
      'No action "show". Tried api/v2/users, api/v1/users, api/users in the controllers map. Add it to api/v1/users, or take the route out.',
      'No controller "tags". Tried api/v2/tags, api/v1/tags, api/tags in the controllers map. Create one of them.',
    ]);
  });

  for (const action of ['constructor', 'toString', 'pathFor', 'params', 'count']) {
    it(`never takes ${action} for an action`, async () => {
      const a = class extends Controller {
        count = 0;
      };
      expect((await failure(ready({ a }, ({ get }) => get('a', { to: `a#${action}` })))).message).to.contain(
        `No action "${action}"`,
      );
    });
  }

  describe('in a folder', () => {
    const load = (files) =>
      ready(pathToFileURL(folderWith(files)), ({ version, resources }) =>
        version('2.1', () => resources('blog_posts', { only: 'index' })),
      );

    for (const [file, text] of Object.entries({
      'v2_1/blog_posts_controller.mts': 'export default class { index(): void {} }',
      'v2_1/blog-posts-controller.mjs': 'export const index = () => {};',
      'v2_1/blogPosts.mjs': 'export class Posts { index() {} }',
      'v2.1/blog-posts.controller.cjs': 'module.exports = { index() {} };',
      'V2_1/BlogPostsController.ts': 'export class BlogPostsController { index = (): void => {} }',
      'blog_posts.js': 'exports.__esModule = true; exports.default = class { index() {} };',
    })) {
      it(`finds ${file}, and runs no other file`, async () => {
        const others = [
          'blog_posts.d.ts',
          'blog_posts.js.map',
          'blog_posts.spec.ts',
          'other.ts',
          'v21/blog_posts.ts',
        ].map((name) => [name, 'throw 1']);
        expect(
          (await load({ [file]: text, ...Object.fromEntries(others) })).table({ version: '2.1' }),
        ).to.have.length(1);
      });
    }

    for (const [what, files, message] of [
      [
        'two files have the same controller name',
        { 'blog_posts.js': '', 'BlogPostsController.ts': '' },
        /Both .*BlogPostsController.ts and .*blog_posts.js are the controller/,
      ],
      [
        'a file throws',
        { 'blog_posts.mjs': 'throw new Error("no database")' },
        /blog_posts.mjs does not load: no database/,
      ],
      [
        'a file exports two classes',
        { 'blog_posts.mjs': 'export class A {}; export class B {}' },
        /exports A and B. Make one the default/,
      ],
      [
        'a file exports an arrow function',
        { 'blog_posts.mjs': 'export default () => {}' },
        /Export a class, or an object of functions/,
      ],
    ]) {
      it(`fails to load when ${what}`, async () =>
        expect((await failure(load(files))).message).to.match(message));
    }
  });

  describe('in plain Node', () => {
    const boot = (files) => {
      const main = `import { draw } from 'koa-versioned-routes';
        draw({ controllers: '.' }, ({ get }) => get('a/show')).middleware();`;
      return spawnSync(process.execPath, ['main.js'], {
        cwd: projectWith({ 'main.js': main, ...files }),
        encoding: 'utf8',
      });
    };

    it('loads a TypeScript controller', () => {
      expect(boot({ 'a.ts': 'export const show = (): void => {}; console.log("loaded");' })).to.include({
        status: 0,
        stdout: 'loaded\n',
      });
    });

    it('stops the app when a controller is missing and nothing awaits ready()', () => {
      const { status, stderr } = boot({});
      expect([status, /No controller "a"/.test(stderr)]).to.deep.equal([1, true]);
    });
  });
});
