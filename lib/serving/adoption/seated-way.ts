import type { Context, Middleware, Next } from 'koa';
import { checkUnchanged, type Adoption } from '../../dsl/adoption/router.js';
import type { Found } from '../../matching/route-finder.js';
import { isAdopted } from '../../table/adopted.js';
import type { ServedRoute, Table } from '../../table/tables.js';
import type { Answerer } from '../answerers.js';
import { runStack } from '../run-stack.js';
import { handlerWay, onceConverted } from './handler-way.js';
import { dispatcherOf, type Dispatch } from './router-view.js';
import { Visit, ways } from './visit.js';

/** Where `answer` leaves what was found, for a request that goes through an adopted router. */
export const ENTERING = Symbol('entering');

const dispatchers = new WeakMap<Adoption, Dispatch>();

/** The layer's stack for a route that is adopted or replaces one that is. Its own way starts in the handler's place. */
export function seatedWay(served: ServedRoute, table: Table, answerer: Answerer): Middleware[] {
  const { seats, own } = served.seating!;
  for (const { target, source } of seats.map(({ route }) => route)) {
    if (dispatchers.has(target.adoption)) continue;
    source.blame(() => checkUnchanged(target.adoption));
    dispatchers.set(target.adoption, dispatcherOf(target.adoption));
  }
  const bare = { ...served, handling: { ...served.handling, middleware: [] } };
  const way = isAdopted(served.route)
    ? handlerWay(bare, table, answerer)
    : [onceConverted(bare, table, answerer)];
  ways.set(served, way);
  const unseated = [...own, ...way];

  function adopted(ctx: Context & { [ENTERING]?: Found }, next: Next): unknown {
    const found = ctx[ENTERING];
    // The request has one of this route's methods that the router does not answer.
    if (found?.endpoint.served !== served) return runStack(unseated, ctx, next);
    const { outer, route } = found.passage!.seat;
    const dispatch = dispatchers.get(route.target.adoption)!;
    return runStack([...outer, () => new Visit(ctx, found, next).run(dispatch)], ctx, next);
  }
  return [adopted];
}
