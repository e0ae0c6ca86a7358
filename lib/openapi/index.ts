export { apiDocs } from './api-docs.js';
export { diff } from '../diff/diff.js';
export { openapi } from './document.js';

export type { ApiDocsOptions } from './api-docs.js';
export type { Diff } from '../diff/diff.js';
export type { OpenApiDocument } from './document.js';
export type { OpenApiOptions } from '../route-set/openapi-options.js';
