import type { ApiDeclaration, Declarations, RouteDeclaration } from '../dsl/declarations.js';
import type { BodyOptions } from '../dsl/options.js';
import type { ParsedVersion } from '../versions/version.js';
import { Api } from './api.js';
import { cascade, type Entry } from './cascade.js';
import { checkChanges } from './changes.js';
import { checkAdopted } from './adoption/check-adopted.js';
import { warnOfNewUrls } from './adoption/new-urls.js';
import { refuseName, toRoutes, type Route } from './route.js';

/** Everything that a routes file declares, checked. It needs no controllers. */
export interface Plan {
  /** In written order, with `removed` blocks left out. */
  readonly routes: readonly Route[];
  readonly apis: readonly Api[];
  /** The APIs and the runs of unversioned routes between them, in the order in which they are tried. */
  readonly sections: readonly (Api | readonly Route[])[];
  readonly formats: readonly string[];
  readonly body: BodyOptions;
  /** Likely mistakes that do not stop the app. */
  readonly warnings: readonly string[];
}

export function toPlan(declarations: Declarations, formats: readonly string[], body: BodyOptions): Plan {
  const routes = toRoutes(declarations.routes);
  const compiled = new Map<RouteDeclaration, Route | undefined>();
  declarations.routes.forEach((declared, i) => declared.api ?? compiled.set(declared, routes[i]));

  const unbounded = routes.find(({ api, around }) => !api && around.ranges.length > 0);
  unbounded?.source.fail(
    `${unbounded.path} is outside any API, so since, until and before mean nothing. Move it into api().`,
  );

  const warnings: string[] = [];
  const sections: (Api | Route[])[] = [];
  for (const item of declarations.order) {
    const last = sections.at(-1);
    if ('versions' in item) sections.push(toApi(item, routes, warnings));
    else if (Array.isArray(last)) last.push(compiled.get(item)!);
    else sections.push([compiled.get(item)!]);
  }
  const apis = sections.filter((section) => section instanceof Api);
  return {
    routes: routes.filter(({ target }) => target.kind !== 'removal'),
    apis,
    sections,
    formats,
    body,
    warnings: [...warnings, ...warnOfNewUrls(routes, apis)],
  };
}

function toApi(declaration: ApiDeclaration, routes: readonly Route[], warnings: string[]): Api {
  const own = routes.filter((route) => route.api === declaration);
  const api = declaration.source.blame(() => new Api(declaration, own));
  for (const { around, source } of own) {
    for (const { since, until, before } of around.ranges) {
      for (const bound of [since, until, before])
        if (bound != null) source.blame(() => api.versions.checkBound(bound));
    }
  }
  for (const { since, until, before } of Object.values(api.options.webhooks ?? {}))
    for (const bound of [since, until, before])
      if (bound != null) declaration.source.blame(() => api.versions.checkBound(bound));
  checkChanges(api);
  warnings.push(...checkAdopted(api));
  // Only the cascade can tell that a `removed` block removes nothing, or that two names meet in one version.
  if (own.some(({ named }) => named) || declaration.versions.some(({ removals }) => removals.length > 0)) {
    for (const [version, entries] of cascade(
      api,
      () => true,
      (message) => warnings.push(message),
    ))
      checkNames(entries, version);
  }
  return api;
}

/** An older version's name may move to a new path, but this version's own and shared ones may not clash. */
function checkNames(entries: readonly Entry[], version: ParsedVersion): void {
  const owners = new Map<string | undefined, Route>();
  for (const { route, removed } of entries) {
    if (removed || !route.named || !route.name || (route.version ?? version) !== version) continue;
    const owner = owners.get(route.name);
    if (owner && owner.pattern.shape !== route.pattern.shape) refuseName(route, owner);
    owners.set(route.name, route);
  }
}
