// The main entry loads nothing of payloads/, so what that makes carries its own code, under these keys.
export const CHANGE = Symbol.for('koa-versioned-routes.Change');
export const READER = Symbol.for('koa-versioned-routes.reader');
export const QUERY_TRACER = Symbol.for('koa-versioned-routes.queryTracer');
export const PRESENT_OPTIONS = Symbol.for('koa-versioned-routes.presentWith');
/** On a form's list whose gaps were closed: the items under the numbers that the client gave them. */
export const NUMBERED = Symbol.for('koa-versioned-routes.numbered');
/** A function of a version and a view. Its result is equal for two versions only if their clients see one shape. */
export const SHAPE_KEY = Symbol.for('koa-versioned-routes.epoch');
