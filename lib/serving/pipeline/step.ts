import type { Handler } from '../../controllers/run-action.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import type { RouteHandler } from '../handlers/route-handler.js';

/** What a pipeline is built for: one route in one version, and its handler. */
export interface RouteBinding {
  readonly served: ServedRoute;
  readonly table: Table;
  readonly handler: RouteHandler;
}

/** Wraps the rest of a route's pipeline, at boot. Returns `rest` itself if the route does not need this step. */
export type PipelineStep = (rest: Handler, binding: RouteBinding) => Handler;
