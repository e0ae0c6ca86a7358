import { METHODS } from 'node:http';
import type { Layer, Router } from '@koa/router';
import type { Middleware } from 'koa';
import type { Action } from '../controllers/action-lookup.js';
import type { Linker } from '../controllers/controller.js';
import type { Change } from '../dsl/change.js';
import { actionResponder, prepareContract, type Responder } from '../controllers/run-action.js';
import type { BodyOptions } from '../dsl/options.js';
import { parsePath, withoutFormat, type PathNode } from '../table/path-syntax.js';
import type { Route } from '../table/route.js';
import type { ServedRoute, Table } from '../table/tables.js';
import type { ParsedVersion } from '../versions/version.js';
import { upgrade } from './apply-changes.js';
import { bodyParser, type BodyParser } from './body-parser.js';
import { mountResponder } from './mount-responder.js';
import { redirectResponder } from './redirect-responder.js';

export type FindAction = (route: Route, version: ParsedVersion | undefined) => Action | undefined;

/** Expands tables into `@koa/router` routers. A layer holds a route's middleware, then its handler. */
export class RouterBuilder {
  readonly #responders = new Map<Action, Responder>();
  readonly #parsers = new Map<BodyOptions, BodyParser>();
  readonly #paths = new Map<string, string>();

  constructor(
    readonly findAction: FindAction,
    readonly linker: Linker,
  ) {}

  addLayer(router: Router, served: ServedRoute, { api, version }: Table): Layer {
    const { route, verbs, names, handling, changes } = served;
    return route.source.blame(() => {
      const handler = withUpgrade(this.#handler(route, version), changes);
      const stack = [...handling.middleware, this.#withBody(handler, handling.body)];
      const path = this.#routerPath(api?.displayPath(route.pattern.path, version) ?? route.pattern.path);
      const register = (at: string): Layer =>
        router.register(at, [...(verbs.length ? verbs : METHODS)], stack, { name: names[0] }) as Layer;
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
    prepareContract(action, version);
    const responder = this.#responders.get(action) ?? actionResponder(action, this.linker);
    this.#responders.set(action, responder);
    return responder;
  }

  #withBody(handler: Middleware, options: BodyOptions): Middleware {
    if (options === false) return handler;
    const parse = this.#parsers.get(options) ?? bodyParser(options);
    this.#parsers.set(options, parse);
    return (ctx, next): unknown => {
      const parsing = parse(ctx);
      return parsing ? parsing.then((): unknown => handler(ctx, next)) : handler(ctx, next);
    };
  }

  #routerPath(railsPath: string): string {
    const path = this.#paths.get(railsPath) ?? toRouterSyntax(withoutFormat(parsePath(railsPath)));
    this.#paths.set(railsPath, path);
    return path;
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
