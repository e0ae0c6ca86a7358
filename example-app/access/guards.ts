import type { Middleware } from 'koa';
import { ApiError, type RouteRow } from 'koa-versioned-routes';

export const unauthorized = (detail: string): ApiError =>
  new ApiError(401, detail, { headers: { 'WWW-Authenticate': 'Bearer' } });

export const requireAuthor: Middleware = (ctx, next) => {
  if (ctx.state.authorId === undefined)
    throw unauthorized('Send a token in Authorization, or a key in X-Api-Key.');
  return next();
};

/** A key may not make keys, or a leaked one could outlive its expiry. */
export const requireLogin: Middleware = (ctx, next) => {
  if (ctx.state.authorId === undefined || ctx.state.apiKey)
    throw unauthorized('Send a token in Authorization, and no API key.');
  return next();
};

export const requireKey: Middleware = (ctx, next) => {
  if (!ctx.state.apiKey) throw unauthorized('Send a key in X-Api-Key.');
  return next();
};

export const securitySchemes = {
  token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
  key: { type: 'apiKey', in: 'header', name: 'X-Api-Key' },
};

const SCHEMES: Record<string, string[]> = {
  requireAuthor: ['token', 'key'],
  requireLogin: ['token'],
  requireKey: ['key'],
};

/** OpenAPI's security follows from the guards that a route really has. */
export const security = ({ middleware }: RouteRow): Record<string, string[]>[] =>
  middleware.flatMap((name) => SCHEMES[name] ?? []).map((scheme) => ({ [scheme]: [] }));
