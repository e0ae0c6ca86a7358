import { METHODS } from 'node:http';
import { Router, type Layer } from '@koa/router';
import type { Linker } from '../controllers/controller.js';
import { namesIn, parsePath, withoutFormat, type PathNode } from '../paths/path-syntax.js';
import type { ServedRoute, Table } from '../table/tables.js';
import { remember } from '../values.js';
import { answerers, type FindAction } from './answerers.js';
import { addLayer } from './version-router.js';
import { wayOf } from './way.js';

/** Expands tables into `@koa/router` routers. A layer holds a route's middleware, then its handler. */
export class RouterBuilder {
  readonly #answererOf: ReturnType<typeof answerers>;
  readonly #models = new Map<string, Layer>();
  readonly #modelRouter = new Router({ sensitive: true });

  constructor(findAction: FindAction, linker: Linker) {
    this.#answererOf = answerers(findAction, linker);
  }

  addLayer(router: Router, served: ServedRoute, table: Table): Layer {
    const { route, verbs, names } = served;
    const { api, version } = table;
    return route.source.blame(() => {
      const model = this.#model(api?.displayPath(route.pattern.path, version) ?? route.pattern.path);
      const layer = Object.assign(Object.create(Object.getPrototypeOf(model) as object) as Layer, model);
      layer.name = names[0];
      layer.methods =
        verbs.length === 0 ? [...METHODS] : verbs.includes('GET') ? ['HEAD'].concat(verbs) : verbs.slice();
      layer.stack = wayOf(served, table, this.#answererOf(route, version));
      addLayer(router, layer);
      return layer;
    });
  }

  /** Compiling a path is most of the cost of a layer, and versions share paths, so each layer is a copy of one of these. */
  #model(railsPath: string): Layer {
    return remember(this.#models, railsPath, () => {
      const nodes = withoutFormat(parsePath(railsPath));
      const path = toRouterSyntax(nodes);
      const register = (at: string): Layer => this.#modelRouter.register(at, [], []) as Layer;
      try {
        return register(path);
      } catch {
        // path-to-regexp refuses some paths that Rails takes, such as `:id(:suffix)`. The index matches those alone.
        const paramNames = namesIn(nodes).map((name) => ({ type: 'param', name }));
        return Object.assign(register(path.replace(/(?<!\\)[{:*].*/, '{*rest}')), { paramNames });
      }
    });
  }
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
