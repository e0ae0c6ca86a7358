import { METHODS } from 'node:http';
import { show, suggest } from '../errors/wording.js';
import { joinModules, routePath } from '../paths/join-paths.js';
import { toArray } from '../json/values.js';
import { checkContract } from './check-contract.js';
import type { RouteDeclaration, Target } from './declarations.js';
import type { RouteOptions } from './options.js';
import { isRedirect } from './redirect.js';
import { enterNested, enterPosition, RESOURCE_ACTIONS, type Position } from './resources.js';
import { surround, type Scope } from './scope.js';

/** The part of a declaration that follows from the scope and the call alone. */
export type RouteShape = Pick<
  RouteDeclaration,
  'verbs' | 'path' | 'name' | 'named' | 'target' | 'contract' | 'around'
>;

/**
 * A route declared with a verb, `match`, `root` or `mount`.
 * `fixed` is the target of a route whose options do not name one.
 */
export function singleRoute(outer: Scope, text: string, options: RouteOptions, fixed?: Target): RouteShape {
  const scope = placeRoute(outer, options.on);
  const around = surround(scope.around, options);
  const word = /^[\w/-]+$/.test(text) ? text : undefined;
  const { as } = options;
  return {
    verbs: toVerbs(options.via ?? scope.via, text),
    path: routePath(`${scope.path}/${options.path ?? text}`, around.format),
    name: as === undefined || typeof as === 'string' ? nameOf(scope, as, word) : undefined,
    named: typeof as === 'string',
    target: fixed ?? targetOf(scope, text, options),
    contract: options.contract ? checkContract(`The contract of ${show(text)}`, options.contract) : undefined,
    around,
  };
}

/** Gives the routes that `resources` or `resource` declares by itself at one position. All but `edit` share a path and a name. */
export function standardRoutesAt(
  scope: Scope,
  implied: boolean,
  fixed?: Target,
): (action: string, verb: string) => RouteShape {
  const { around } = scope;
  const path = routePath(scope.path, around.format);
  const name = nameOf(scope, undefined, 'show');
  const common = fixed ?? targetOf(scope, 'show', {});
  return (action, verb) => ({
    verbs: [verb],
    path:
      action === 'edit' ? routePath(`${scope.path}/${scope.pathNames.edit ?? action}`, around.format) : path,
    name: action === 'edit' ? nameOf(scope, undefined, action) : name,
    named: false,
    target:
      common.kind !== 'action' || scope.to || scope.action
        ? common
        : { kind: 'action', controller: common.controller, absolute: common.absolute, action, implied },
    around,
  });
}

function placeRoute(scope: Scope, on: Position | undefined): Scope {
  if (on) return enterPosition(scope, on);
  if (scope.level === 'resources') return enterNested(scope);
  return scope.level === 'resource' ? enterPosition(scope, 'member') : scope;
}

function toVerbs(via: RouteOptions['via'], text: string): string[] {
  const verbs = [...new Set(toArray(via).map((verb) => verb.toUpperCase()))];
  if (verbs.length === 0) {
    throw new TypeError(`match(${show(text)}) names no method. Add via: ['get', 'post'] or via: 'all'.`);
  }
  const unknown = verbs.find((verb) => verb !== 'ALL' && !METHODS.includes(verb));
  if (unknown) {
    const common = ['get', 'post', 'put', 'patch', 'delete', 'options', 'head', 'all'];
    throw new TypeError(`via: "${unknown.toLowerCase()}" is not an HTTP method. ${suggest(unknown, common)}`);
  }
  return verbs.includes('ALL') ? [] : verbs;
}

function nameOf(scope: Scope, as: string | undefined, word: string | undefined): string | undefined {
  const { level, resource } = scope;
  if (resource && as === undefined && word === undefined) return undefined;
  const positioned = level === 'collection' || level === 'member' || level === 'new';
  const standard = positioned && word !== 'edit' && RESOURCE_ACTIONS.includes(word ?? '');
  const own = (as ?? (standard ? '' : word))?.split('/').filter(Boolean).join('_');
  const name = partsOfName(scope, own).filter(Boolean).join('_').replace(/[/-]/g, '_');
  if (/^[a-z_]\w*$/i.test(name)) return name;
  if (as)
    throw new TypeError(
      `"${name}" cannot be a route's name. Use letters, digits and underscores, and start with a letter.`,
    );
  return undefined;
}

function partsOfName({ level, resource, as: outer }: Scope, own: string | undefined): (string | undefined)[] {
  if (level === 'nested') return [outer, own];
  if (level === 'collection') return [own, outer, resource?.collectionName];
  if (level === 'new') return [own, 'new', outer, resource?.memberName];
  if (level === 'member') return [own, outer, resource?.memberName];
  return [outer, level === 'root' ? resource?.collectionName : resource?.memberName, own];
}

function targetOf(scope: Scope, text: string, options: RouteOptions): Target {
  const scoped = scope.controller && scope.action ? `${scope.controller}#${scope.action}` : undefined;
  const to =
    options.to ??
    scope.to ??
    scoped ??
    (options.action || options.path != null ? undefined : shorthand(text));
  if (typeof to === 'function') return { kind: 'middleware', middleware: to };
  if (isRedirect(to)) return { kind: 'redirect', redirect: to };
  if (to !== undefined && !to.includes('#')) {
    throw new TypeError(`to: ${show(to)} needs a controller and an action. Write it as 'users#show'.`);
  }

  const [toController, toAction] = to?.split('#') ?? [];
  const named = toController || (options.controller ?? scope.controller) || '';
  const action =
    toAction || (options.action ?? scope.action ?? /^\/?([\w-]+)$/.exec(text)?.[1]?.replaceAll('-', '_'));
  const absolute = named.startsWith('/');
  const controller = absolute ? named.slice(1) : joinModules(scope.module, named);
  if (!controller || !action) {
    throw new TypeError(
      `The route ${show(text)} names no ${controller ? 'action' : 'controller'}. Add to: 'controller#action'.`,
    );
  }
  return { kind: 'action', controller, absolute, action, implied: false };
}

/** `reports/daily` stands for `reports#daily`. */
function shorthand(text: string): string | undefined {
  const path = text.replace(/\(\.:format\)$/, '');
  if (!/^\/?[\w-]+\/[\w/-]+$/.test(path)) return undefined;
  return path
    .replace(/^\//, '')
    .replace(/\/(?=[^/]*$)/, '#')
    .replaceAll('-', '_');
}
