export { apiDocs } from './api-docs.js';
export { diff } from './diff.js';
export { openapi } from './document.js';

export type { ApiDocsOptions } from './api-docs.js';
export type { Diff } from './diff.js';
export type { OpenApiDocument } from './document.js';
export type { OpenApiOptions } from './options.js';
