import type { ActionTarget } from '../dsl/declarations.js';
import type { Api } from '../table/api.js';
import type { Plan } from '../table/plan.js';
import type { Route } from '../table/route.js';
import type { ParsedVersion } from '../versions/version.js';
import type { Method } from './callbacks.js';
import type { ControllerLibrary, LoadedController } from './load-controllers.js';
import { actionKey, methodsOf } from './members.js';

/** The code that answers a route. */
export interface Action extends LoadedController {
  /** The controller's path, such as `api/v1/users`. */
  readonly controller: string;
  /** The name that the route uses. */
  readonly name: string;
  /** The name of the method, which may be in camel case or have a version suffix. */
  readonly action: string;
  readonly method: Method;
  /** The version that the code belongs to, by its folder or its suffix. */
  readonly version: ParsedVersion | undefined;
}

/** A controller that could answer, with the suffixes that its actions may have. */
interface Place {
  readonly controller: string;
  readonly version?: ParsedVersion;
  readonly suffixes: readonly (ParsedVersion | undefined)[];
}

interface Search {
  /** The controllers that were looked for, in order. */
  readonly places: readonly Place[];
  readonly existing: readonly Place[];
  readonly actions: Map<string, Action | undefined>;
}

/** Every controller that some route could reach. */
export function wantedControllers(plan: Plan): Set<string> {
  const wanted = new Set<string>();
  for (const api of [undefined, ...plan.apis]) {
    const targets = (api?.routes ?? plan.routes.filter((route) => !route.api)).flatMap(({ target }) =>
      target.kind === 'action' ? target : [],
    );
    for (const target of new Map(targets.map((each) => [searchKey(each), each])).values()) {
      for (const { controller } of placesOf(target, api, api?.versions.all ?? [])) wanted.add(controller);
    }
  }
  return wanted;
}

/** Finds each route's action: in its version's folder, then in the older ones', then in the API's own. */
export class ActionLookup {
  readonly #searches = new Map<ParsedVersion | undefined, Map<string, Search>>();
  readonly #methods = new Map<object, Map<string, Method>>();

  constructor(
    readonly plan: Plan,
    readonly library: ControllerLibrary,
  ) {}

  /** `version` is the requested one, which matters only to a shared route. */
  find(route: Route, version: ParsedVersion | undefined): Action | undefined {
    if (route.target.kind !== 'action') return undefined;
    const { action } = route.target;
    const { actions, existing } = this.#search(route, route.target, version);
    if (!actions.has(action)) actions.set(action, this.#firstAction(existing, action));
    return actions.get(action);
  }

  /** False for an action that `resources` merely implied and that its controllers do not have. */
  isRouted(route: Route, version: ParsedVersion | undefined): boolean {
    const { target } = route;
    if (target.kind !== 'action' || !target.implied || this.find(route, version)) return true;
    return this.#search(route, target, version).existing.length === 0;
  }

  /** Says why a route has no action, or nothing if it has one or needs none. */
  problem(route: Route, version: ParsedVersion | undefined): string | undefined {
    const { target } = route;
    if (target.kind !== 'action' || this.find(route, version)) return undefined;
    const { places, existing } = this.#search(route, target, version);
    const tried = `Tried ${places.map(({ controller }) => controller).join(', ')} ${this.library.origin}.`;
    const inVersion = version && !route.version ? ` in version ${version.label}` : '';
    if (existing.length === 0)
      return `${route.source.toString()}: No controller "${target.controller}"${inVersion}. ${tried} Create one of them.`;
    return `${route.source.toString()}: No action "${target.action}"${inVersion}. ${tried} Add it to ${existing[0]?.controller}, or take the route out.`;
  }

  #search(route: Route, target: ActionTarget, requested: ParsedVersion | undefined): Search {
    const start = route.version ?? requested;
    const searches = this.#searches.get(start) ?? new Map<string, Search>();
    let search = searches.get(searchKey(target));
    if (!search) {
      const api = this.plan.apis.find(({ declaration }) => declaration === route.api);
      const places = placesOf(target, api, api && start ? api.versions.lineage(start) : []);
      search = {
        places,
        existing: places.filter(({ controller }) => this.library.get(controller)),
        actions: new Map(),
      };
      this.#searches.set(start, searches.set(searchKey(target), search));
    }
    return search;
  }

  #firstAction(places: readonly Place[], name: string): Action | undefined {
    for (const { controller, version, suffixes } of places) {
      const loaded = this.library.get(controller)!;
      for (const suffix of suffixes) {
        for (const action of new Set([name, actionKey(name)].map((each) => each + suffixOf(suffix)))) {
          const method = this.#methodOf(loaded.value, action);
          if (method)
            return {
              value: loaded.value,
              file: loaded.file,
              controller,
              name,
              action,
              method,
              version: version ?? suffix,
            };
        }
      }
    }
    return undefined;
  }

  #methodOf(controller: object, action: string): Method | undefined {
    if (typeof controller === 'function') return methodsOf(controller, [action]).get(action);
    const methods = this.#methods.get(controller) ?? methodsOf(controller);
    this.#methods.set(controller, methods);
    return methods.get(action);
  }
}

const searchKey = ({ absolute, controller }: ActionTarget): string =>
  absolute ? `/${controller}` : controller;

function placesOf(target: ActionTarget, api: Api | undefined, lineage: readonly ParsedVersion[]): Place[] {
  if (!api || target.absolute) return [{ controller: target.controller, suffixes: [undefined] }];
  const within = (module: string): string => (module ? `${module}/${target.controller}` : target.controller);
  const own = api.moduleOf();
  const folders = lineage.filter((version) => api.moduleOf(version) !== own);
  return [
    ...folders.map((version) => ({
      controller: within(api.moduleOf(version)),
      version,
      suffixes: [undefined],
    })),
    { controller: within(own), suffixes: [...lineage, undefined] },
  ];
}

/** `V3`, `V2_1`, `V2024_08`, `V3_internal`, `Beta` */
export function suffixOf(version: ParsedVersion | undefined): string {
  if (!version) return '';
  if (version.kind === 'named') return actionKey(`x_${version.module}`).slice(1);
  return `V${(version.kind === 'date' ? version.label : version.key).replace(/[.-]/g, '_')}`;
}
