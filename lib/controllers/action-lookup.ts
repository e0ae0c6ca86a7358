// Finds the controller method that handles each route in each version. loading/ has already imported the controllers.
import type { ActionTarget } from '../dsl/declarations.js';
import type { Api } from '../table/api.js';
import type { Plan } from '../table/plan.js';
import type { Route } from '../table/route.js';
import { remember } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import type { ControllerLibrary, LoadedController } from './loading/load-controllers.js';
import { toActionKey, getMethodField, listMethods, type Method } from './methods.js';

/** The controller method that handles a route. */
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

/** The path of a controller that could handle a route. It has a version when it is in a version's folder. */
interface Candidate {
  readonly controller: string;
  readonly version?: ParsedVersion;
}

/** The controllers of one name, such as `users`, across all the versions of an API. */
interface ControllerFamily {
  readonly existing: readonly Candidate[];
  /** For each action, every version's method, in lookup order. */
  readonly actions: Map<string, readonly Action[]>;
}

/** Every controller that some route could reach. */
export function listWantedControllers(plan: Plan): Set<string> {
  const wanted = new Set<string>();
  for (const api of [undefined, ...plan.apis]) {
    const targets = new Map<string, ActionTarget>();
    for (const { target } of api?.routes ?? plan.routes.filter((route) => !route.api)) {
      if (target.kind === 'action') targets.set(getFamilyKey(target), target);
    }
    for (const target of targets.values())
      for (const { controller } of listCandidates(target, api)) wanted.add(controller);
  }
  return wanted;
}

/** Finds each route's action: in its version's folder, then in the older ones', then in the API's own. */
export class ActionLookup {
  readonly #families = new Map<Route['api'], Map<string, ControllerFamily>>();
  readonly #methods = new Map<object, Map<string, Method>>();

  constructor(
    readonly plan: Plan,
    readonly library: ControllerLibrary,
  ) {}

  /** `version` is the requested one, which matters only to a shared route. */
  find(route: Route, version: ParsedVersion | undefined): Action | undefined {
    if (route.target.kind !== 'action') return undefined;
    const { action } = route.target;
    const { actions, existing } = this.#getFamily(route, route.target);
    let implementations = actions.get(action);
    if (!implementations) {
      implementations = this.#listActions(existing, action, route);
      actions.set(action, implementations);
    }
    for (const each of implementations) if (isReachable(route.version ?? version, each)) return each;
    return undefined;
  }

  /** False for an action that `resources` merely implied and that its controllers do not have. */
  isRouted(route: Route, version: ParsedVersion | undefined): boolean {
    const { target } = route;
    if (target.kind !== 'action' || !target.implied || this.find(route, version)) return true;
    return !this.#getFamily(route, target).existing.some((candidate) =>
      isReachable(route.version ?? version, candidate),
    );
  }

  /** Explains why a route has no action. Returns undefined if it has one or needs none. */
  findProblem(route: Route, version: ParsedVersion | undefined): string | undefined {
    const { target } = route;
    if (target.kind !== 'action' || this.find(route, version)) return undefined;
    const candidates = listCandidates(target, this.#findApi(route)).filter((candidate) =>
      isReachable(route.version ?? version, candidate),
    );
    const nearest = candidates.find(({ controller }) => this.library.get(controller));
    const tried = `Tried ${candidates.map(({ controller }) => controller).join(', ')} ${this.library.origin}.`;
    const inVersion = version && !route.version ? ` in version ${version.label}` : '';
    if (!nearest)
      return `${route.source.toString()}: No controller "${target.controller}"${inVersion}. ${tried} Create one of them.`;
    return `${route.source.toString()}: No action "${target.action}"${inVersion}. ${tried} Add it to ${nearest.controller}, or take the route out.`;
  }

  #findApi(route: Route): Api | undefined {
    return this.plan.apis.find(({ declaration }) => declaration === route.api);
  }

  #getFamily(route: Route, target: ActionTarget): ControllerFamily {
    return this.#families.get(route.api)?.get(getFamilyKey(target)) ?? this.#addFamily(route, target);
  }

  #addFamily(route: Route, target: ActionTarget): ControllerFamily {
    const families = remember(this.#families, route.api, () => new Map<string, ControllerFamily>());
    const candidates = listCandidates(target, this.#findApi(route));
    const existing = candidates.filter(({ controller }) => this.library.get(controller));
    const family: ControllerFamily = { existing, actions: new Map() };
    families.set(getFamilyKey(target), family);
    return family;
  }

  #listActions(candidates: readonly Candidate[], name: string, route: Route): Action[] {
    const actions: Action[] = [];
    const apiVersions = (route.target as ActionTarget).absolute
      ? undefined
      : this.#findApi(route)?.versions.all;
    for (const { controller, version } of candidates) {
      const { value, file, module } = this.library.get(controller)!;
      // Only a controller outside the version folders can have methods with a suffix, such as `showV2`.
      const suffixes = version || !apiVersions ? [undefined] : [...apiVersions.toReversed(), undefined];
      for (const suffix of suffixes) {
        const action = [name, toActionKey(name)]
          .map((each) => each + formatVersionSuffix(suffix))
          .find((each) => this.#findMethod(value, each));
        if (!action) continue;
        const method = this.#findMethod(value, action)!;
        actions.push({ value, file, module, controller, name, action, method, version: version ?? suffix });
      }
    }
    return actions;
  }

  #findMethod(controller: object, action: string): Method | undefined {
    return (
      getMethodField(controller, action) ??
      remember(this.#methods, controller, () => listMethods(controller)).get(action)
    );
  }
}

const getFamilyKey = ({ absolute, controller }: ActionTarget): string =>
  absolute ? `/${controller}` : controller;

/** Whether a lookup that starts at version `start` can use this code. Code with no version is available to all. */
const isReachable = (start: ParsedVersion | undefined, { version }: { version?: ParsedVersion }): boolean =>
  version === undefined || version === start || (start?.atLeast(version) ?? false);

/** Where a target's controller could be: in each version's folder, newest first, then in the API's own folder. */
function listCandidates(target: ActionTarget, api: Api | undefined): Candidate[] {
  if (!api || target.absolute) return [{ controller: target.controller }];
  const within = (module: string): string => (module ? `${module}/${target.controller}` : target.controller);
  const own = api.getModulePath();
  const folders = api.versions.all.toReversed().filter((version) => api.getModulePath(version) !== own);
  return [
    ...folders.map((version) => ({ controller: within(api.getModulePath(version)), version })),
    { controller: within(own) },
  ];
}

/** `V3`, `V2_1`, `V2024_08`, `V3_internal`, `Beta` */
export function formatVersionSuffix(version: ParsedVersion | undefined): string {
  if (!version) return '';
  if (version.kind === 'named') return toActionKey(`x_${version.module}`).slice(1);
  return `V${(version.kind === 'date' ? version.label : version.key).replace(/[.-]/g, '_')}`;
}
