import { METHODS } from 'node:http';
import { Router, type Layer } from '@koa/router';
import type { Middleware } from 'koa';
import type { Action } from '../controllers/action-lookup.js';
import { contractOf, prepareContract, type Contract } from '../controllers/contracts.js';
import type { Linker } from '../controllers/controller.js';
import type { Change } from '../dsl/change.js';
import { actionResponder, blameController, type Responder } from '../controllers/run-action.js';
import type { BodyOptions } from '../dsl/options.js';
import { remember } from '../remember.js';
import { parsePath, withoutFormat, type PathNode } from '../table/path-syntax.js';
import { verbsOverlap, type Route } from '../table/route.js';
import type { ServedRoute, Table } from '../table/tables.js';
import type { ParsedVersion } from '../versions/version.js';
import { upgrade } from './apply-changes.js';
import { bodyParser, type BodyParser } from './body-parser.js';
import { mountResponder } from './mount-responder.js';
import { redirectResponder } from './redirect-responder.js';

export type FindAction = (route: Route, version: ParsedVersion | undefined) => Action | undefined;

/** Expands tables into `@koa/router` routers. A layer holds a route's middleware, then its handler. */
export class RouterBuilder {
  readonly #actions = new Map<Action, { contract: Contract | undefined; respond: Responder }>();
  readonly #parsers = new Map<BodyOptions, BodyParser>();
  readonly #models = new Map<string, Layer>();
  readonly #modelRouter = new Router({ sensitive: true });

  constructor(
    readonly findAction: FindAction,
    readonly linker: Linker,
  ) {}

  addLayer(router: Router, served: ServedRoute, { api, version }: Table): Layer {
    const { route, verbs, names, handling, changes } = served;
    return route.source.blame(() => {
      const handler = withUpgrade(this.#handler(route, version), changes);
      const model = this.#model(api?.displayPath(route.pattern.path, version) ?? route.pattern.path);
      const stack = handling.middleware.concat(this.#withBody(handler, verbs, handling.body));
      const layer = Object.assign(Object.create(Object.getPrototypeOf(model) as object) as Layer, model);
      layer.name = names[0];
      layer.methods =
        verbs.length === 0 ? [...METHODS] : verbs.includes('GET') ? ['HEAD'].concat(verbs) : verbs.slice();
      layer.stack = stack;
      router.stack.push(layer);
      return layer;
    });
  }

  /** Compiling a path is most of the cost of a layer, and versions share paths, so each layer is a copy of one of these. */
  #model(railsPath: string): Layer {
    return remember(this.#models, railsPath, () => {
      const path = toRouterSyntax(withoutFormat(parsePath(railsPath)));
      const register = (at: string): Layer => this.#modelRouter.register(at, [], []) as Layer;
      try {
        return register(path);
      } catch {
        // path-to-regexp refuses some paths that Rails takes, such as `:id(:suffix)`. The index matches those alone.
        return register(path.replace(/(?<!\\)[{:*].*/, '{*rest}'));
      }
    });
  }

  #handler(route: Route, version: ParsedVersion | undefined): Middleware {
    const { target } = route;
    if (target.kind === 'middleware') return target.middleware;
    if (target.kind === 'mount') return mountResponder(target.middleware);
    if (target.kind === 'redirect') return redirectResponder(target.redirect);
    const action = this.findAction(route, version);
    if (!action) return notLoaded;
    const { contract, respond } = remember(this.#actions, action, () => {
      const found = blameController(action, () => contractOf(action));
      return { contract: found, respond: actionResponder(action, found, this.linker) };
    });
    if (contract) blameController(action, () => prepareContract(contract, version));
    return respond;
  }

  #withBody(handler: Middleware, verbs: readonly string[], options: BodyOptions): Middleware {
    if (options === false) return handler;
    const { methods, parse } = remember(this.#parsers, options, () => bodyParser(options));
    if (!verbsOverlap(verbs, methods)) return handler;
    return (ctx, next): unknown => {
      const parsing = parse(ctx);
      return parsing ? parsing.then((): unknown => handler(ctx, next)) : handler(ctx, next);
    };
  }
}

function withUpgrade(handler: Middleware, changes: readonly Change[]): Middleware {
  if (!changes.some((change) => 'request' in change || 'query' in change)) return handler;
  return (ctx, next) => upgrade(ctx, changes).then((): unknown => handler(ctx, next));
}

function notLoaded(): never {
  throw new Error(
    'This router was made before the controllers were loaded. Await routes.ready(), then call routes.routers().',
  );
}

/** Rails' `(/:page)` is `{/:page}` to path-to-regexp. */
function toRouterSyntax(nodes: readonly PathNode[]): string {
  return nodes
    .map((node) => {
      if (node.kind === 'text') return node.text.replace(/[{}()[\]+?!:*\\]/g, '\\$&');
      if (node.kind === 'optional') return `{${toRouterSyntax(node.nodes)}}`;
      const name = /^\d/.test(node.name) ? `"${node.name}"` : node.name;
      return { param: ':', glob: '*', format: '.:' }[node.kind] + name;
    })
    .join('');
}
