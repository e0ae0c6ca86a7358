// koa-body takes longer to load than Koa and this package together, so it is loaded for the first body.
// It takes `require`, which blocks the event loop. During an `import()`, a client that sent its body and hung up would lose it.
// The call is in a CommonJS file because bundlers follow no `createRequire`.
// eslint-disable-next-line @typescript-eslint/no-require-imports
export = (): unknown => require('koa-body');
