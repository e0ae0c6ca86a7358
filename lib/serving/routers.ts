import { METHODS } from 'node:http';
import { Router, type Layer } from '@koa/router';
import type { ControllerDependencies } from '../controllers/instantiate.js';
import type { VersionDeclaration } from '../dsl/declarations.js';
import type { BuildLayer } from '../matching/route-finder.js';
import { namesIn, parsePath, withoutFormat, type PathNode } from '../paths/path-syntax.js';
import { remember } from '../json/values.js';
import { buildAdoptedPipeline } from './adoption/adopted-pipeline.js';
import { createHandlerResolver, type FindAction } from './handlers/route-handler.js';
import { addLayer } from './version-router.js';
import { buildPipeline } from './pipeline/build-pipeline.js';

/** Empties the routers, and gives a function that adds a route's layer to its version's. A layer holds the route's way. */
export function createLayerBuilder(
  routers: ReadonlyMap<VersionDeclaration | undefined, Router>,
  findAction: FindAction,
  outfit: ControllerDependencies,
): BuildLayer {
  const answererOf = createHandlerResolver(findAction, outfit);
  const models = new Map<string, Layer>();
  const modelRouter = new Router({ sensitive: true });
  const toModel = (path: string): Layer => modelOf(modelRouter, path);
  for (const router of routers.values()) router.stack = [];

  return (served, table) =>
    served.route.source.blame(() => {
      const { route, verbs, names } = served;
      const { api, version } = table;
      const model = remember(
        models,
        api?.displayPath(route.pattern.path, version) ?? route.pattern.path,
        toModel,
      );
      const layer = Object.assign(Object.create(Object.getPrototypeOf(model) as object) as Layer, model);
      layer.name = names[0];
      layer.methods =
        verbs.length === 0 ? [...METHODS] : verbs.includes('GET') ? ['HEAD'].concat(verbs) : verbs.slice();
      layer.stack = (served.adopted ? buildAdoptedPipeline : buildPipeline)(
        served,
        table,
        answererOf(route, version),
      );
      addLayer(routers.get(version && api?.declared(version))!, layer);
      return layer;
    });
}

const routerPaths = new Map<string, string>();

/** The `path` that a layer would have, for a route that has none. */
export const toLayerPath = (railsPath: string): string =>
  remember(routerPaths, railsPath, () => modelOf(new Router({ sensitive: true }), railsPath).path as string);

/** Compiling a path is most of the cost of a layer, and versions share paths, so each layer is a copy of one of these. */
function modelOf(router: Router, railsPath: string): Layer {
  const nodes = withoutFormat(parsePath(railsPath));
  const path = toRouterSyntax(nodes);
  try {
    return router.register(path, [], []) as Layer;
  } catch {
    // path-to-regexp refuses some paths that Rails takes, such as `:id(:suffix)`. The index matches those alone.
    const paramNames = namesIn(nodes).map((name) => ({ type: 'param', name }));
    return Object.assign(router.register(path.replace(/(?<!\\)[{:*].*/, '{*rest}'), [], []) as Layer, {
      paramNames,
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
