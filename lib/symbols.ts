// The main entry does not load payloads/. Instead, the objects that payloads/ creates carry their own code and marks
// under these keys. The symbols are registered, so that they work across copies of the package.

/** Marks what `change()` returns. */
export const CHANGE = Symbol.for('koa-versioned-routes.Change');
/** On a request: a function that returns its reader for a version. */
export const READER = Symbol.for('koa-versioned-routes.reader');
/** On a request: a function that returns its `QueryTracer` for a version, which links use. */
export const QUERY_TRACER = Symbol.for('koa-versioned-routes.queryTracer');
/** On an action's result: the options to present it with. */
export const PRESENT_OPTIONS = Symbol.for('koa-versioned-routes.presentWith');
/** On an array from a form, once its gaps are closed: the items under the indexes that the client sent. */
export const NUMBERED = Symbol.for('koa-versioned-routes.numbered');
/** On a request or a presenter: a function of a version and a view. Two versions share its result only if they share a shape. */
export const SHAPE_KEY = Symbol.for('koa-versioned-routes.epoch');
/** On a request or a presenter: a function of a version and a view, which lists its warnings for the boot. */
export const WARNINGS = Symbol.for('koa-versioned-routes.warnings');
