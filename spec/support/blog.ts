/** A small project with three versions, for the commands that read one. */
export const BLOG = {
  'routes.ts': `import { draw } from 'koa-versioned-routes';
import { change } from 'koa-versioned-routes/payloads';
const auth = (ctx, next) => next();
const dated = change({ description: 'Dates are in *UTC*.', routes: 'posts#show', response() {} });
export default draw({ controllers: new URL('./controllers', import.meta.url) }, ({ api, version, resources, removed, get }) => {
  api({ vendorString: 'acme' }, () => {
    version(1, { deprecated: '2020-01-01' }, () => {
      resources('posts', { middleware: auth });
      get('old', { to: 'status#show' });
    });
    version(2, { changes: [dated] }, () => {
      resources('posts', { only: 'show', middleware: auth });
      removed(() => get('old'));
    });
    version(3, () => get('new', { to: () => {} }));
  });
  get('health', { to: 'api/status#show' });
});`,
  'post.ts': `import { definePresenter } from 'koa-versioned-routes/payloads';
export const Post = definePresenter('Post', ({ field }) => {
  field('text', { type: 'string', before: 2 });
  field('body', { type: 'string', since: 2 });
});`,
  'controllers/api/v1/posts.ts': `import { Controller } from 'koa-versioned-routes';
import { Post } from '../../../post.js';
export default class extends Controller {
  static { this.beforeAction('load', { only: 'show' }); }
  static contracts = { show: { response: Post } };
  index() { return this.all(); }
  show() {}
  private load() {}
  private all() { return []; }
}`,
  'controllers/api/v2/posts.ts': `import Posts from '../v1/posts.js';
export default class extends Posts { show() {} }`,
  'controllers/api/status.ts': 'export const show = () => {};',
};

/** The blog with some text replaced in one file. */
export function edited(file, from, to) {
  if (!BLOG[file].includes(from)) throw new Error(`${file} has no ${from}`);
  return { ...BLOG, [file]: BLOG[file].replace(from, to) };
}

export const lines = (...each) => `${each.join('\n')}\n`;
