import type { Middleware } from 'koa';
import { isLoader } from '../../koa-router/router-routes.js';
import { remember } from '../../json/values.js';
import { namesMiddleware, startsAfresh } from './handler-slots.js';
import { namesOf } from './check-adopted.js';
import type { Route } from '../route.js';
import type { ServedRoute, Table } from '../tables.js';

/**
 * Finds code that one method reaches behind an adopted router's guards, and another method of the same path without them.
 * `resources` does that by itself: it sends PATCH to `update` too, where most routers have only PUT.
 */
export function unguardedVerbs(tables: readonly Table[]): string[] {
  const problems = new Map<Route, string>();
  for (const table of tables.filter(({ api }) => api?.adopts)) {
    const byCode = new Map<unknown, ServedRoute[]>();
    for (const served of table.routes) {
      const code = served.removed ? undefined : codeOf(served.route);
      if (code) remember(byCode, code, () => []).push(served);
    }
    for (const alike of byCode.values()) {
      for (const guarded of alike.filter(({ adopted: seating }) => seating)) {
        for (const other of alike) {
          const problem = problemOf(other, guarded, table);
          if (problem && !problems.has(other.route)) problems.set(other.route, problem);
        }
      }
    }
  }
  return [...problems.values()];
}

function codeOf({ target }: Route): unknown {
  if (target.kind === 'action') return `${target.controller}#${target.action}`;
  return target.kind === 'middleware' ? target.middleware : undefined;
}

function problemOf(served: ServedRoute, guarded: ServedRoute, { api, version }: Table): string | undefined {
  const { route, adopted: seating, handling } = served;
  if (route.pattern.shape !== guarded.route.pattern.shape || startsAfresh(route)) return undefined;
  const open = unseatedVerbsOf(served);
  if (open.length === 0) return undefined;

  const has = [...(seating?.own ?? handling.middleware), ...api!.skippedBy(route, version!)];
  // A `param` loader cannot be listed, so a route that lists any middleware is taken to have thought of it.
  const isLost = (guard: Middleware): boolean =>
    isLoader(guard) ? !namesMiddleware(route) : !has.includes(guard);
  const { outer, route: place } = guarded.adopted!.slots[0]!;
  const { layer, guards } = place.target;
  const lost = [...outer, ...guards].filter(
    (guard) => guarded.handling.middleware.includes(guard) && isLost(guard),
  );
  if (lost.length === 0) return undefined;
  const verb = layer.methods.at(-1)!;
  return (
    `${route.source.toString()}: ${open.join('|')} ${route.path} would reach the same code as ${verb}, without what the adopted router runs before ${verb} ${String(layer.path)}: ${namesOf(lost)}. ` +
    `Declare it for ${verb} alone, or list the middleware that it needs. Write middleware: [] on a route of its own if it needs none.`
  );
}

/** The methods of a route for which no adopted route stands before it. */
function unseatedVerbsOf({ verbs, adopted: seating }: ServedRoute): readonly string[] {
  const places = seating?.slots.map(({ route }) => route) ?? [];
  if (places.some((place) => place.verbs.length === 0)) return [];
  if (verbs.length === 0) return ['ANY'];
  return verbs.filter((verb) => !places.some(({ target }) => target.layer.methods.includes(verb)));
}
