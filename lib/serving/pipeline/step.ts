import type { Handler } from '../../controllers/run-action.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import type { RouteHandler } from '../handlers/route-handler.js';

/** One route in one version. */
export interface RouteBinding {
  readonly served: ServedRoute;
  readonly table: Table;
  readonly handler: RouteHandler;
}

/** Puts its own work around the rest of a route's way. It gives `rest` itself when the route has no need of it. */
export type PipelineStep = (rest: Handler, way: RouteBinding) => Handler;
