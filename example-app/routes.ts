import { draw } from 'koa-versioned-routes';
import { requireAuthor, requireKey, requireLogin, security, securitySchemes } from './access/guards.js';
import { limitLogins } from './middleware/rate-limits.js';
import { Post } from './payloads/presenters.js';

const controllers = new URL('./controllers', import.meta.url);
const openapi = { title: 'Blog API', securitySchemes, security };
// An hour's rehearsal of version 1's sunset. It lies in the past, so that the demo always answers.
const brownouts = [{ from: '2026-06-01T09:00:00Z', to: '2026-06-01T10:00:00Z' }];
const id = /\d{1,9}/;

export default draw({ controllers, openapi, apiOnly: true }, (dsl) => {
  const { api, version, cache, inherit, removed, resources, resource, scope, get } = dsl;

  api(
    {
      vendorString: 'blog',
      versionFrom: { accept: true, path: true },
      defaultVersion: 2,
      missingVersion: 'redirect',
      constraints: { id },
      webhooks: { 'post.created': { payload: Post, summary: 'A post was written' } },
      pinnedVersion(ctx) {
        ctx.vary('X-Api-Key');
        return ctx.state.apiKey?.pinned_version;
      },
    },
    () => {
      // `afterSunset: 'serve'` keeps the demo working. Without it, version 1 would answer 410 from its sunset on.
      version(
        1,
        {
          deprecated: '2026-01-01',
          sunset: '2028-01-01',
          brownouts,
          afterSunset: 'serve',
          link: '/docs?version=2',
        },
        () => {
          cache({ as: 'posts' }, () => resources('posts', { only: ['index', 'show'] }));
          resources('users', { controller: 'authors', only: ['index', 'show'] });
          resources('users', { controller: 'authors', only: 'create', middleware: limitLogins });
          get('comments', { to: 'comments#recent' });
        },
      );

      // A post's `text` becomes `body`, and lists gain `meta`: see payloads/. This version's controller filters the list.
      version(2, () => inherit({ from: 'posts' }));

      // Users become authors, the feed of all comments goes, and a new post needs a `summary`.
      version(3, () => {
        removed({ status: 410 }, () => {
          resources('users', { only: ['index', 'show', 'create'] });
          get('comments');
        });
        resources('authors', { only: ['index', 'show'] });
        resources('authors', { only: 'create', middleware: limitLogins });
      });

      version('beta', () => get('search', { to: 'search#index' }));

      // Every version shares these.
      scope({ middleware: requireAuthor }, () => {
        resources('posts', { only: ['create', 'update', 'destroy'] }, () =>
          resources('comments', { only: 'create' }),
        );
      });
      resources('posts', { only: [] }, () => resources('comments', { only: 'index' }));
      resource('session', { only: 'create', middleware: limitLogins });
      resources('api_keys', { path: 'keys', only: ['create', 'destroy'], middleware: requireLogin });
      get('usage', { to: 'api_keys#usage', middleware: requireKey });
    },
  );

  get('health', { to: 'health#show' });
});
