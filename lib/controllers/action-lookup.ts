import type { ActionTarget } from '../dsl/declarations.js';
import type { Api } from '../table/api.js';
import type { Plan } from '../table/plan.js';
import type { Route } from '../table/route.js';
import { remember } from '../json/values.js';
import type { ParsedVersion } from '../versions/version.js';
import type { ControllerLibrary, LoadedController } from './loading/load-controllers.js';
import { actionKey, getMethodField, listMethods, type Method } from './members.js';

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

/** A controller that could answer. It has a version when it is in a version's folder. */
interface Place {
  readonly controller: string;
  readonly version?: ParsedVersion;
}

/** What all the versions of an API have under one controller's name. */
interface Family {
  readonly existing: readonly Place[];
  /** For each action, every version's code, in the order of lookup. */
  readonly actions: Map<string, readonly Action[]>;
}

/** Every controller that some route could reach. */
export function wantedControllers(plan: Plan): Set<string> {
  const wanted = new Set<string>();
  for (const api of [undefined, ...plan.apis]) {
    const targets = new Map<string, ActionTarget>();
    for (const { target } of api?.routes ?? plan.routes.filter((route) => !route.api)) {
      if (target.kind === 'action') targets.set(familyKey(target), target);
    }
    for (const target of targets.values())
      for (const { controller } of placesOf(target, api)) wanted.add(controller);
  }
  return wanted;
}

/** Finds each route's action: in its version's folder, then in the older ones', then in the API's own. */
export class ActionLookup {
  readonly #families = new Map<Route['api'], Map<string, Family>>();
  readonly #methods = new Map<object, Map<string, Method>>();

  constructor(
    readonly plan: Plan,
    readonly library: ControllerLibrary,
  ) {}

  /** `version` is the requested one, which matters only to a shared route. */
  find(route: Route, version: ParsedVersion | undefined): Action | undefined {
    if (route.target.kind !== 'action') return undefined;
    const { action } = route.target;
    const { actions, existing } = this.#familyOf(route, route.target);
    let candidates = actions.get(action);
    if (!candidates) actions.set(action, (candidates = this.#actionsIn(existing, action, route)));
    for (const each of candidates) if (reaches(route.version ?? version, each)) return each;
    return undefined;
  }

  /** False for an action that `resources` merely implied and that its controllers do not have. */
  isRouted(route: Route, version: ParsedVersion | undefined): boolean {
    const { target } = route;
    if (target.kind !== 'action' || !target.implied || this.find(route, version)) return true;
    return !this.#familyOf(route, target).existing.some((place) => reaches(route.version ?? version, place));
  }

  /** Says why a route has no action, or nothing if it has one or needs none. */
  problem(route: Route, version: ParsedVersion | undefined): string | undefined {
    const { target } = route;
    if (target.kind !== 'action' || this.find(route, version)) return undefined;
    const places = placesOf(target, this.#apiOf(route)).filter((place) =>
      reaches(route.version ?? version, place),
    );
    const nearest = places.find(({ controller }) => this.library.get(controller));
    const tried = `Tried ${places.map(({ controller }) => controller).join(', ')} ${this.library.origin}.`;
    const inVersion = version && !route.version ? ` in version ${version.label}` : '';
    if (!nearest)
      return `${route.source.toString()}: No controller "${target.controller}"${inVersion}. ${tried} Create one of them.`;
    return `${route.source.toString()}: No action "${target.action}"${inVersion}. ${tried} Add it to ${nearest.controller}, or take the route out.`;
  }

  #apiOf(route: Route): Api | undefined {
    return this.plan.apis.find(({ declaration }) => declaration === route.api);
  }

  #familyOf(route: Route, target: ActionTarget): Family {
    return this.#families.get(route.api)?.get(familyKey(target)) ?? this.#addFamily(route, target);
  }

  #addFamily(route: Route, target: ActionTarget): Family {
    return remember(
      remember(this.#families, route.api, () => new Map<string, Family>()),
      familyKey(target),
      () => ({
        existing: placesOf(target, this.#apiOf(route)).filter(({ controller }) =>
          this.library.get(controller),
        ),
        actions: new Map(),
      }),
    );
  }

  #actionsIn(places: readonly Place[], name: string, route: Route): Action[] {
    const actions: Action[] = [];
    const suffixed = (route.target as ActionTarget).absolute ? undefined : this.#apiOf(route)?.versions.all;
    for (const { controller, version } of places) {
      const { value, file, module } = this.library.get(controller)!;
      for (const suffix of version || !suffixed ? [undefined] : [...suffixed.toReversed(), undefined]) {
        const action = [name, actionKey(name)]
          .map((each) => each + formatVersionSuffix(suffix))
          .find((each) => this.#methodOf(value, each));
        if (action)
          actions.push({
            value,
            file,
            module,
            controller,
            name,
            action,
            method: this.#methodOf(value, action)!,
            version: version ?? suffix,
          });
      }
    }
    return actions;
  }

  #methodOf(controller: object, action: string): Method | undefined {
    return (
      getMethodField(controller, action) ??
      remember(this.#methods, controller, () => listMethods(controller)).get(action)
    );
  }
}

const familyKey = ({ absolute, controller }: ActionTarget): string =>
  absolute ? `/${controller}` : controller;

/** Whether lookup from `start` comes to this code. What belongs to no version is there for all of them. */
const reaches = (start: ParsedVersion | undefined, { version }: { version?: ParsedVersion }): boolean =>
  version === undefined || version === start || (start?.atLeast(version) ?? false);

/** Newest first, then the API's own folder. */
function placesOf(target: ActionTarget, api: Api | undefined): Place[] {
  if (!api || target.absolute) return [{ controller: target.controller }];
  const within = (module: string): string => (module ? `${module}/${target.controller}` : target.controller);
  const own = api.moduleOf();
  const folders = api.versions.all.toReversed().filter((version) => api.moduleOf(version) !== own);
  return [
    ...folders.map((version) => ({ controller: within(api.moduleOf(version)), version })),
    { controller: within(own) },
  ];
}

/** `V3`, `V2_1`, `V2024_08`, `V3_internal`, `Beta` */
export function formatVersionSuffix(version: ParsedVersion | undefined): string {
  if (!version) return '';
  if (version.kind === 'named') return actionKey(`x_${version.module}`).slice(1);
  return `V${(version.kind === 'date' ? version.label : version.key).replace(/[.-]/g, '_')}`;
}
