import type { AddressInfo } from 'node:net';
import Koa from 'koa';
import routes from './routes.js';

await routes.ready();
const server = new Koa().use(routes.middleware()).listen(Number(process.env.PORT ?? 3000), () => {
  const origin = `http://localhost:${(server.address() as AddressInfo).port}`;
  console.log(`Listening on ${origin}. Try:

  curl -i ${origin}/api/posts
  curl -i ${origin}/api/posts -H 'Accept: application/vnd.blog+json; version=2'
  curl -i ${origin}/api/v2/users
  curl -i ${origin}/api/v3/users`);
});
