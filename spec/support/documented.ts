import mount from 'koa-mount';
import { apiDocs } from '../../lib/openapi/index.js';
import { change, definePresenter } from '../../lib/payloads/index.js';
import { serve } from './serve.js';

export const MARKUP = '<b id="injected">bold</b> **stars** </script>';

const Post = definePresenter('Post', ({ field }) => {
  field('text', { type: 'string', before: 2, description: MARKUP });
  field('body', { source: 'text', type: 'string', since: 2, description: MARKUP });
});

/** An API with its docs, under the prefix /shop. */
export async function serveDocumented(options = {}, apiOptions = {}) {
  const posts = {
    contracts: { index: { summary: MARKUP, response: Post }, destroy: { status: 204 } },
    index: () => [{ text: 'Hello' }],
    destroy() {},
  };
  const send = await serve(
    ({ api, version, resources }) => {
      api({ vendorString: 'acme', ...apiOptions }, () => {
        version(1, { deprecated: '2020-01-01', sunset: '2099-01-01' });
        version(2, { changes: change({ description: MARKUP }) });
        version('secret');
        resources('posts');
      });
    },
    {
      controllers: { 'api/posts': posts },
      openapi: { title: MARKUP, description: MARKUP },
      wrap: (routes) => mount('/shop', routes),
      after: mount('/shop', (ctx, next) => docs(ctx, next)),
    },
  );
  const docs = apiDocs(send.routes, options);
  return send;
}
