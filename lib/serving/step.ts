import type { Run } from '../controllers/run-action.js';
import type { ServedRoute, Table } from '../table/tables.js';
import type { Answerer } from './answerers.js';

/** One route in one version. */
export interface Way {
  readonly served: ServedRoute;
  readonly table: Table;
  readonly answerer: Answerer;
}

/** Puts its own work around the rest of a route's way. It gives `rest` itself when the route has no need of it. */
export type Step = (rest: Run, way: Way) => Run;
