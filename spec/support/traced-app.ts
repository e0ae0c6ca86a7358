/** Routes of each kind that a tracer has to name. It refers to nothing outside itself, so its source can be copied. */
export function tracedApp({ Koa, Router, koaMount, draw }) {
  const to = (ctx) => void (ctx.body = {});
  const routes = draw(({ api, version, get, removed, mount }) => {
    get('health', { to });
    get('onward/:id', { to: (ctx, next) => next() });
    mount((ctx) => to(ctx), { at: 'files/:owner' });
    api({ vendorString: 'acme' }, () => {
      version(1, () => {
        get('users/:id', { to });
        get('old/:id', { to });
        get('broken/:id', { to: () => Promise.reject(new Error('Broken.')) });
      });
      version(2, () => {
        removed(() => get('old/:id'));
        get('new/:id', { to });
      });
    });
    api({ namespace: 'shop', versionFrom: { path: true }, missingVersion: 'redirect' }, () => {
      version(1, () => get('items/:id', { to }));
      version(2);
    });
  });
  const later = new Router().get('/onward/:name', to);
  const app = new Koa();
  app.silent = true;
  return app.use(koaMount('/outer', routes.middleware())).use(routes.middleware()).use(later.routes());
}

/** A request and the version that it asks for; then the status, route and version that it is traced with. */
export const TRACED = [
  ['GET /api/users/7', '1', 200, '/api/users/:id', '1'],
  ['GET /api/users/7.json?a=b', '2.0', 200, '/api/users/:id', '2'],
  ['GET /api/users/%zz', '2', 400, '/api/users/:id', '2'],
  ['GET /api/users/7', '99', 406, '/api/users/:id', undefined],
  ['GET /api/old/7', '2', 404, '/api/old/:id', '2'],
  ['GET /api/broken/7', '2', 500, '/api/broken/:id', '2'],
  ['PUT /api/users/7', '2', 405, '/api/users/:id', '2'],
  ['GET /api/new/7', '1', 404, '/api/new/:id', '1'],
  ['PUT /api/users/7', '99', 406, '/api/users/:id', undefined],
  ['PUT /health', undefined, 405, '/health', undefined],
  ['GET /outer/api/users/7', '1', 200, '/api/users/:id', '1'],
  ['GET /shop/v2/items/7', undefined, 200, '/shop/v2/items/:id', '2'],
  ['GET /shop/items/7', undefined, 301, '/shop/:version/items/:id', undefined],
  ['GET /shop/v99/items/7', undefined, 404, '/shop/:version/items/:id', undefined],
  ['GET /health', undefined, 200, '/health', undefined],
  ['GET /files/ada/a/b', undefined, 200, '/files/:owner{/*__mounted}', undefined],
  ['GET /onward/7', undefined, 200, '/onward/:name', undefined],
  ['GET /nothing/7', undefined, 404, undefined, undefined],
];
