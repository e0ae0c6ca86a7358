// An app that serves its OpenAPI document loads this folder, and should not wait at boot for the parser.
// The call is in a CommonJS file because bundlers follow no `createRequire`.
// eslint-disable-next-line @typescript-eslint/no-require-imports
export = (): unknown => require('@babel/parser');
