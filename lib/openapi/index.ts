export { apiDocs } from './api-docs.js';
export { diff } from '../releases/diff.js';
export { openapi } from './document.js';

export type { ApiDocsOptions } from './api-docs.js';
export type { Diff } from '../releases/diff.js';
export type { OpenApiDocument } from './document.js';
export type { OpenApiOptions } from '../route-set/openapi-options.js';
