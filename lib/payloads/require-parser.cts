// Few apps need the parser at boot, so it is loaded on first use.
// The call is in a CommonJS file because bundlers follow no `createRequire`.
// eslint-disable-next-line @typescript-eslint/no-require-imports
export = (): unknown => require('@babel/parser');
