import type { Middleware } from 'koa';

/** Versions share URLs and may give equal bodies, so the version goes into the ETag. A fresh copy then gets 304. */
export const conditionalGet: Middleware = async (ctx, next) => {
  await next();
  const { etag } = ctx.response;
  if (etag && ctx.state.apiVersion) ctx.etag = etag.replace(/"$/, `-v${ctx.state.apiVersion.toString()}"`);
  if (ctx.fresh) ctx.status = 304;
};
