import type { Middleware } from 'koa';
import { formatList } from '../errors/wording.js';
import { SegmentIndex } from '../paths/segment-index.js';
import type { Engine } from '../route-set/engine.js';
import { verbsOverlap, type Route } from '../table/route.js';
import { nameOfFunction } from '../table/rows.js';
import { isVersioned, type ServedRoute, type Table } from '../table/tables.js';
import { isRetired } from '../versions/lifecycle.js';
import type { Finding } from './finding.js';

const lineOf = ({ verbs, route }: ServedRoute): string => `${verbs.join('|') || 'ANY'} ${route.path}`;

/** Routes that an earlier route always answers in place of. */
export function shadowedRoutes({ tables }: Engine): Finding[] {
  const findings = new Map<Route, Finding>();
  for (const table of tables) {
    // An unversioned route before an API takes its requests too.
    const earlier = tables
      .slice(0, tables.indexOf(table))
      .filter(({ api }) => !api && !table.api?.segment)
      .flatMap(({ routes }) => routes);
    const routes = [...earlier, ...table.routes];
    const index = new SegmentIndex(
      routes.map((served, place) => ({ served, place, pattern: served.route.pattern })),
    );
    routes.forEach((served, place) => {
      if (place < earlier.length || served.removed || findings.has(served.route)) return;
      const hider = index
        .candidates(served.route.pattern.samples[0] ?? '/')
        .find((other) => other.place < place && shadows(other.served, served))?.served;
      if (!hider) return;
      const message = `${served.route.source.toString()}: ${lineOf(served)} is never reached${inVersion(table)}, because ${lineOf(hider)} at ${hider.route.source.toString()} shadows it. Move it above that route.`;
      findings.set(served.route, { kind: 'shadowed', message });
    });
  }
  return [...findings.values()];
}

const inVersion = ({ version }: Table): string => (version ? ` in version ${version.label}` : '');

function shadows(earlier: ServedRoute, later: ServedRoute): boolean {
  const [a, b] = [earlier.route, later.route];
  // A router's route may pass a request on to a later one, or be for another host.
  if (a.target.kind === 'adopted' && b.target.kind === 'adopted') return false;
  const takesVerbs =
    earlier.verbs.length === 0
      ? !later.verbs.includes('HEAD')
      : later.verbs.length > 0 && later.verbs.every((verb) => earlier.verbs.includes(verb));
  const format = ({ pattern }: Route): string => String(pattern.constraints.get('format')?.whole);
  const takesEndings =
    format(a) === format(b) &&
    later.handling.endings.every((ending) => earlier.handling.endings.includes(ending));
  return (
    takesVerbs &&
    takesEndings &&
    a.conditions.every(({ identity }) => b.restrictions.includes(identity)) &&
    a.pattern.covers(b.pattern, earlier.handling.endings)
  );
}

/** Routes that have less middleware than in the version before, and do not say that this is meant. */
export function lostMiddleware({ tables }: Engine): Finding[] {
  const versioned = tables.filter(isVersioned);
  return versioned.flatMap(({ api, version, routes }) => {
    const before = api.versions.lineage(version)[1];
    const previous = new Map<string, ServedRoute[]>();
    for (const served of versioned.find((table) => table.version === before && table.api === api)?.routes ??
      []) {
      previous.set(served.route.pattern.shape, [...(previous.get(served.route.pattern.shape) ?? []), served]);
    }
    return routes.flatMap((served): Finding[] => {
      const { route, verbs, handling, removed } = served;
      const alike = previous.get(route.pattern.shape) ?? [];
      const meant = route.around.handling.some(
        ({ middleware }) => Array.isArray(middleware) && middleware.length === 0,
      );
      if (removed || meant || alike.some((older) => older.route === route)) return [];
      const kept = [...handling.middleware, ...api.skippedBy(route, version)];
      // An inherited block makes its middleware anew, so the same code counts as the same middleware.
      const isLost = (each: Middleware): boolean =>
        !kept.some((other) => other === each || (route.group.depth > 0 && String(other) === String(each)));
      const older = alike.find(
        (each) => verbsOverlap(each.verbs, verbs) && each.handling.middleware.some(isLost),
      );
      if (!older) return [];
      const lost = formatList(older.handling.middleware.filter(isLost).map(nameOfFunction), 'and');
      const message = `${route.source.toString()}: ${lineOf(served)} loses the middleware ${lost} in version ${version.label}. Add it, or say that this is meant with skipMiddleware or middleware: [].`;
      return [{ kind: 'middleware', message }];
    });
  });
}

export function retiredDefaults({ drawn: { plan, settings } }: Engine): Finding[] {
  return plan.apis.flatMap((api): Finding[] => {
    const { lifecycle, version } = api.declared(api.versions.default);
    if (!isRetired(lifecycle, settings.now) || api.options.missingVersion === 'reject') return [];
    const message = `${api.declaration.source.toString()}: The default version, ${version.label}, is retired, so a request that names none gets 410. Set defaultVersion to a later one.`;
    return [{ kind: 'retired', message }];
  });
}
