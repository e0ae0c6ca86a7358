import { draw } from 'koa-versioned-routes';

export default draw(
  { controllers: new URL('./controllers', import.meta.url), apiOnly: true },
  ({ api, version, cache, inherit, removed, resources, get }) => {
    api({ vendorString: 'blog', versionFrom: { accept: true, path: true } }, () => {
      version(1, () => {
        cache({ as: 'posts' }, () => resources('posts', { only: ['index', 'show'] }));
        resources('users', { only: ['index', 'show'] });
      });
      version(2, () => inherit({ from: 'posts' }));
      version(3, () => {
        removed(() => resources('users', { only: ['index', 'show'] }));
        resources('authors', { only: 'index' });
      });
    });
    get('health', { to: 'health#show' });
  },
);
