import { checkOptions, BOOLEAN, RECORD, STRING, type Rules } from '../../errors/check-options.js';
import { nearest, show } from '../../errors/wording.js';
import { namesIn, parsePath } from '../../paths/path-syntax.js';
import type { Contract } from '../../payloads/contract.js';
import { isRecord, toArray } from '../../json/values.js';
import type { Call } from '../call.js';
import { checkContract } from '../check-contract.js';
import type { Target } from '../declarations.js';
import type { Drawing, Frame } from '../drawing.js';
import type { AdoptOptions, RouteOptions } from '../options.js';
import { singleRoute } from '../route.js';
import { TOP_SCOPE, type Scope } from '../scope.js';
import { LayerIndex } from '../../koa-router/layer-index.js';
import { railsName } from '../../koa-router/rails-path.js';
import { isApartFrom, isRoute, readRoutes, type RouterRoute } from '../../koa-router/router-routes.js';
import type { Adoption, Router, RouterLayer } from '../../koa-router/router.js';
import { toRouter } from '../../koa-router/to-router.js';

const ADOPT_RULES: Rules<AdoptOptions> = { strip: STRING, contracts: RECORD, newUrls: BOOLEAN };
const UNUSED: Target = { kind: 'mount', middleware: [] };

type Place = Pick<Adoption, 'router' | 'at' | 'strip' | 'newUrls'>;
type Contracts = ReadonlyMap<RouterRoute, ReadonlyMap<string, Contract>>;

/** Declares each route of a router where the call stands. Those outside `strip` stay where they are, unversioned. */
export function adopt(drawing: Drawing, call: Call): void {
  const [given, options] = call.args;
  const router = toRouter(given);
  if (call.args.length > 2 || (options != null && !isRecord(options)))
    throw new TypeError("adopt() takes one router and its options. Write adopt(router, { strip: '/api' }).");
  const checked = checkOptions<AdoptOptions>('adopt()', options ?? {}, ADOPT_RULES);
  const strip = `/${checked.strip ?? ''}`.replace(/^\/+/, '/').replace(/\/$/, '');
  const { frame } = drawing;
  const at = placeOf(frame.scope, strip);
  if (checked.strip == null) checkNotDoubled(router, at);

  const isOutside = (layer: RouterLayer): boolean => isApartFrom(strip, layer) && isApartFrom(at, layer);
  const inside = readRoutes(router, strip, (layer) => !isOutside(layer));
  const outside = readRoutes(router, '', isOutside);
  checkParts(frame, strip, inside, outside);
  const contracts = contractsByRoute([...inside, ...outside], checked.contracts ?? {});
  const newUrls = checked.newUrls ?? false;
  declare(drawing, call, { router, at, strip, newUrls }, inside, contracts);

  // `removed` and `inherit` are about one version, and these routes are in none.
  if (outside.length === 0 || frame.removal || frame.inheriting.length > 0) return;
  const top = {
    scope: TOP_SCOPE,
    out: drawing.routes,
    api: undefined,
    version: undefined,
    group: { depth: 0 },
  };
  drawing.run(
    top,
    () => declare(drawing, call, { router, at: '', strip: '', newUrls }, outside, contracts),
    call.source,
  );
}

function declare(
  drawing: Drawing,
  { source }: Call,
  place: Place,
  routes: readonly RouterRoute[],
  contracts: Contracts,
): void {
  const { scope, removal } = drawing.frame;
  const adoption: Adoption = {
    ...place,
    layers: new Map(place.router.stack.map((layer) => [layer, layer.stack.length])),
    index: new LayerIndex(routes.map(({ layer }) => layer)),
    fronts: new Set(routes.flatMap(({ fronts }) => fronts)),
  };
  for (const route of routes) {
    const { layer, handler, guards, fronts } = route;
    const target: Target = removal
      ? { kind: 'removal', block: removal, mount: false }
      : { kind: 'adopted', adoption, layer, handler, guards, fronts };
    for (const verb of verbsIn(route)) {
      const contract = contracts.get(route)?.get(verb);
      const shape = source.blame(() =>
        singleRoute(scope, route.path, optionsOf(route, verb, contract), target),
      );
      checkConstraints(scope, shape.path);
      // A router lets several routes have one name, and gives it to the first.
      drawing.add({ ...shape, named: false }, source);
    }
  }
}

/** With `strip` forgotten, all would boot and every request would get a 404. */
function checkNotDoubled({ stack }: Router, at: string): void {
  const doubled = stack.find((layer) => isRoute(layer) && `${String(layer.path)}/`.startsWith(`${at}/`));
  if (at === '' || !doubled) return;
  throw new TypeError(
    `adopt() would serve ${String(doubled.path)} at ${at}${String(doubled.path)}. Write strip: '${at}', or strip: '' if that is meant.`,
  );
}

function checkParts(
  { scope, version }: Frame,
  strip: string,
  inside: readonly RouterRoute[],
  [outside]: readonly RouterRoute[],
): void {
  if (inside.length === 0) {
    throw new TypeError(
      outside
        ? `adopt() found no route under ${strip}. Make "strip" the start of the router's paths, such as ${outside.path}.`
        : 'adopt() was given a router with no routes. Add them before draw() runs.',
    );
  }
  const { handling, tests } = scope.around;
  const hasMiddleware = [...handling, version?.options].some((each) => toArray(each?.middleware).length > 0);
  const isGuarded = hasMiddleware || tests.length > 0 || Object.keys(scope.around.constraints).length > 0;
  if (!outside || !isGuarded) return;
  throw new TypeError(
    `adopt() cannot take ${outside.path}: it is not under ${strip}, so the middleware and constraints around the call would not guard it. Move it to another router.`,
  );
}

const verbsIn = ({ verbs }: RouterRoute): readonly string[] => (verbs.length ? verbs : ['ALL']);

function optionsOf({ layer, constraints }: RouterRoute, verb: string, contract?: Contract): RouteOptions {
  const name = typeof layer.name === 'string' ? railsName(layer.name) : '';
  return {
    via: verb as Uppercase<string>,
    as: /^[a-z_]/i.test(name) ? name : null,
    format: false,
    constraints,
    contract,
    // A body that the app's parser passed over is read only for a contract, which could not do without it.
    body: contract?.request ? undefined : false,
  };
}

/** The scope's own path. The router is given `strip` in its place, so a parameter in one must be in the other. */
function placeOf(scope: Scope, strip: string): string {
  const root = singleRoute(scope, '/', { via: 'all', as: null, format: false }, UNUSED);
  const at = root.path === '/' ? '' : root.path;
  if (at === strip || !/[:*({]/.test(at + strip)) return at;
  throw new TypeError(
    `adopt() stands under ${at || '/'} and strips ${strip || 'nothing'}. Where either has a parameter, write the two alike.`,
  );
}

function checkConstraints({ around }: Scope, path: string): void {
  const name = namesIn(parsePath(path)).find((each) => Object.hasOwn(around.constraints, each));
  if (name === undefined) return;
  throw new TypeError(
    `adopt() cannot put the scope's constraint on "${name}" in ${path}, since the router does the matching. Test it in a function: constraints: (ctx) => …`,
  );
}

function contractsByRoute(
  routes: readonly RouterRoute[],
  contracts: NonNullable<AdoptOptions['contracts']>,
): Contracts {
  const lines = routes.flatMap((route) =>
    verbsIn(route).map((verb) => ({ route, verb, key: `${verb} ${String(route.layer.path)}` })),
  );
  const found = new Map<RouterRoute, Map<string, Contract>>();
  for (const [key, contract] of Object.entries(contracts)) {
    const exact = lines.filter((line) => line.key === key);
    // Whether a nested router's root ends in a slash depends on the router's version.
    const [line, twin] = exact.length ? exact : lines.filter((each) => each.key === `${key}/`);
    if (!line) {
      const keys = lines.map((each) => each.key);
      const guess = nearest(key, keys);
      const advice = guess
        ? `Did you mean "${guess}"?`
        : `Write the method and its whole path, as in "${keys[0]}".`;
      throw new TypeError(
        `adopt() has a contract for ${show(key)}, which the router does not have. ${advice}`,
      );
    }
    if (twin) {
      throw new TypeError(
        `adopt() has a contract for ${show(key)}, which the router declares twice. Join the two into one route.`,
      );
    }
    const checked = checkContract(`The contract of ${show(key)}`, contract);
    found.set(line.route, new Map(found.get(line.route)).set(line.verb, checked));
  }
  return found;
}
