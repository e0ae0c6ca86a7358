import { expect } from 'chai';
import { ROUTERS } from '../../support/routers.js';
import { serve } from '../../support/serve.js';
import { respondWith } from './blog-router.js';

describe('mount', () => {
  for (const { kind, Router: Kind } of ROUTERS) {
    it(`serves a router of ${kind}, and names the whole pattern`, async () => {
      const inner = new Kind().get('/:id', (ctx, next) => {
        ctx.body = ctx.params.id;
        return next();
      });
      inner.use((_, next) => next());
      const later = new Kind().get('/api/jobs/a/b', respondWith('later'));
      let pattern;
      const send = await serve(
        ({ api, version, mount }) => api(() => version(1, () => mount(inner.routes(), { at: 'jobs' }))),
        { before: (ctx, next) => next().then(() => (pattern = ctx._matchedRoute)), after: later.routes() },
      );
      expect([(await send('GET /api/jobs/7')).text, pattern]).to.eql(['7', '/api/jobs/:id']);
      expect([(await send('GET /api/jobs/a/b')).text, pattern]).to.eql(['later', '/api/jobs/a/b']);
    });
  }
});
