import type { Middleware } from 'koa';
import { suggest } from '../errors/wording.js';
import { toArray } from '../json/values.js';
import { adopt } from './adoption/adopt.js';
import type { Call } from './call.js';
import type { Target } from './declarations.js';
import type { Commands, Drawing } from './drawing.js';
import type { Dsl } from './dsl.js';
import { MOUNT_RULES, RESOURCE_RULES, ROUTE_RULES, SCOPE_RULES } from './option-rules.js';
import type { RouteOptions, ScopeOptions, Verb } from './options.js';
import {
  isAtResource,
  checkActions,
  enterNested,
  enterPosition,
  enterResource,
  listStandardRoutes,
  type Position,
} from './resources.js';
import { createStandardRouteBuilder, buildRoute, type StandardRouteBuilder } from './route.js';
import { nestNamespace, nestPath, nestScope, type ScopeTransform } from './scope.js';

type Concern = Parameters<Dsl['concern']>[1];

/** The part of the DSL that comes from Rails. */
export function createRoutingCommands(drawing: Drawing, apiOnly: boolean): Commands {
  const concerns = new Map<string, Concern>();
  const activeConcerns: string[] = [];

  /** Inside `removed`, every route has this target instead of its own. */
  const findRemovalTarget = (mount = false): Target | undefined =>
    drawing.frame.removal && { kind: 'removal', block: drawing.frame.removal, mount };

  function readScopeOptions(call: Call): ScopeOptions {
    const options = call.options(SCOPE_RULES);
    checkActions(call.toString(), options);
    return options;
  }

  function readRouteOptions(call: Call): RouteOptions {
    if (call.block) call.fail('takes no block. To answer with a function, write { to: middleware }.');
    return call.options(ROUTE_RULES);
  }

  function useConcerns(call: Call, names: readonly string[], options: Record<string, unknown>): void {
    for (const name of names) {
      const advice = (): string =>
        concerns.size ? suggest(name, [...concerns.keys()]) : 'Declare it first with concern().';
      const concern = concerns.get(name) ?? call.fail(`names an unknown concern, "${name}". ${advice()}`);
      if (activeConcerns.includes(name))
        call.fail(`makes a cycle of concerns: ${[...activeConcerns, name].join(' → ')}. Remove one step.`);
      activeConcerns.push(name);
      drawing.run({}, (dsl) => concern(dsl, options), call.source);
      activeConcerns.pop();
    }
  }

  const declareResource = (singleton: boolean) => (call: Call) => {
    const options = call.options(RESOURCE_RULES);
    checkActions(call.toString(), options, singleton);
    for (const name of call.strings("'name', options, block", 1)) {
      const transform: ScopeTransform = (outer) => enterResource(outer, name, options, singleton);
      const scope = transform(drawing.frame.scope);
      const inside = { scope, trail: [...drawing.frame.trail, transform] };
      if (call.block) drawing.run(inside, call.block, call.source);
      if (options.concerns)
        drawing.run(inside, () => useConcerns(call, toArray(options.concerns), {}), call.source);

      const { routes, isExplicit } = listStandardRoutes(scope, options, apiOnly);
      const removalTarget = findRemovalTarget();
      const builders: Partial<Record<Position, StandardRouteBuilder>> = {};
      for (const [action, verb, on] of routes) {
        builders[on] ??= createStandardRouteBuilder(enterPosition(scope, on), !isExplicit, removalTarget);
        drawing.add(builders[on](action, verb), call.source);
      }
    }
  };

  const declareRoute = (via?: Verb) => (call: Call) => {
    const options = readRouteOptions(call);
    const paths = call.strings("'path', options", 1);
    const misplaced = paths.find((path) => path.includes('#'));
    if (misplaced) call.fail(`has "#" in a path. To name an action, write { to: '${misplaced}' }.`);
    const withVerb = { ...options, via: via ?? options.via };
    for (const path of paths)
      drawing.add(buildRoute(drawing.frame.scope, path, withVerb, findRemovalTarget()), call.source);
  };

  const declarePosition = (on: Position) => (call: Call) =>
    drawing.nest((outer) => enterPosition(outer, on), call.onlyBlock(), call.source);

  return {
    resources: declareResource(false),
    resource: declareResource(true),
    member: declarePosition('member'),
    collection: declarePosition('collection'),
    shallow: (call) => drawing.nest((outer) => ({ ...outer, shallow: true }), call.onlyBlock(), call.source),

    namespace(call) {
      const [name = ''] = call.strings("'name', options, block", 1, 1);
      const options = readScopeOptions(call);
      const transform: ScopeTransform = (outer) =>
        nestNamespace(isAtResource(outer) ? enterNested(outer) : outer, name, options);
      drawing.nest(transform, call.requiredBlock(), call.source);
    },

    scope(call) {
      const paths = call.values[0] === null ? [''] : call.strings("'path', options, block", 0);
      const options = {
        ...readScopeOptions(call),
        ...(paths.length ? { path: paths.join('/') } : undefined),
      };
      drawing.nest((outer) => nestScope(outer, options), call.requiredBlock(), call.source);
    },

    concern(call) {
      const [name = ''] = call.strings("'name', block", 1, 1);
      concerns.set(name, call.requiredBlock());
    },
    concerns: (call) => useConcerns(call, call.strings("'name', options", 1), call.options()),

    root(call) {
      const [to] = call.strings("'controller#action', options", 0, 1) as RouteOptions['to'][];
      const options = readRouteOptions(call);
      const { scope } = drawing.frame;
      const rootScope =
        scope.level === 'resources' ? nestPath({ ...scope, level: 'root' }, scope.resource?.path) : scope;
      const rooted: RouteOptions = { as: 'root', via: 'get', ...options, to: to ?? options.to };
      const route = buildRoute(rootScope, '/', rooted, findRemovalTarget());
      // Several roots with different constraints may share the default name, so only an explicit `as` can clash.
      drawing.add({ ...route, named: typeof options.as === 'string' }, call.source);
    },

    match: declareRoute(),
    get: declareRoute('get'),
    post: declareRoute('post'),
    put: declareRoute('put'),
    patch: declareRoute('patch'),
    delete: declareRoute('delete'),
    del: declareRoute('delete'),
    options: declareRoute('options'),
    head: declareRoute('head'),

    adopt: (call) => adopt(drawing, call),

    mount(call) {
      const { at, ...options } = call.options(MOUNT_RULES);
      const [app] = call.values as (Middleware | { middleware?: unknown } | undefined)[];
      const middleware = typeof app === 'function' ? [app] : app?.middleware;
      if (!Array.isArray(middleware) || at == null) {
        call.source.fail(
          "mount() needs a Koa app or a middleware, and a path. Write mount(app, { at: '/path' }). For a router, pass router.routes(), or adopt() it.",
        );
      }
      const target: Target = findRemovalTarget(true) ?? {
        kind: 'mount',
        middleware: middleware as Middleware[],
      };
      const mounted: RouteOptions = { as: null, via: 'all', body: false, ...options, format: false };
      drawing.add(buildRoute(drawing.frame.scope, at, mounted, target), call.source);
    },
  };
}
