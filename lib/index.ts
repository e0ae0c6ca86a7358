export { Controller } from './controllers/controller.js';
export { defineController } from './controllers/define-controller.js';
export { problemDetails } from './serving/responses/problem-details.js';
export { draw } from './route-set/draw.js';
export { redirect } from './dsl/redirect.js';
export { ApiError } from './errors/api-error.js';
export { defineFeatures } from './versions/features.js';

export type { ActionContext } from './payloads/actions.js';
export type { Contracts } from './payloads/contract.js';
export type { RouteTypes } from './controllers/link-types.js';
export type { RenderError } from './serving/responses/problems.js';
export type { DrawOptions } from './route-set/draw.js';
export type { Block, Dsl } from './dsl/dsl.js';
export type {
  AdoptOptions,
  ApiOptions,
  ResourceOptions,
  RouteOptions,
  ScopeOptions,
  VersionOptions,
} from './dsl/options.js';
export type { Recognition, RouteSet } from './route-set/route-set.js';
export type { RouteRow } from './table/rows.js';
export type { Features } from './versions/features.js';
export type { Version, VersionLike } from './versions/version.js';
