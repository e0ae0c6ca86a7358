import { RESOURCE_ACTIONS } from '../../dsl/resources.js';
import { shortPath } from '../../errors/source-location.js';
import { distance, nearest } from '../../errors/wording.js';
import { toArray } from '../../json/values.js';
import { listRegistrations } from '../../controllers/callbacks.js';
import { listContracts, looksLikeContracts } from '../../controllers/resolve-contract.js';
import type { LoadedController } from '../../controllers/loading/load-controllers.js';
import { actionKey, getClass, hasAction, listMethods } from '../../controllers/members.js';

/** A `fatal` one leaves an action open, and stops the boot. Any other is a warning. */
export interface IneffectiveCallback {
  readonly fatal: boolean;
  readonly message: string;
}

interface Named extends LoadedController {
  readonly place: string;
}

/** Finds callbacks and contracts that were written down but could never apply. */
export function findIneffectiveCallbacks(
  controllers: ReadonlyMap<string, LoadedController>,
): IneffectiveCallback[] {
  const all = [...controllers].map(([name, each]) => ({
    ...each,
    place: `The controller ${each.file ? shortPath(each.file) : name}`,
  }));
  return [
    ...all.flatMap(sharedInstance),
    ...all.flatMap(strayMembers),
    ...strayFilters(all),
    ...strayContracts(all),
  ];
}

/** Callbacks keep a request's state on `this`, so on one shared instance they would mix up requests. */
function sharedInstance({ value, place }: Named): IneffectiveCallback[] {
  const Class = typeof value === 'function' ? undefined : getClass(value);
  if (!Class || listRegistrations(Class).length === 0) return [];
  const message = `${place} is an instance, but its class has callbacks, which need a new one for each request. Give the class itself.`;
  return [{ fatal: true, message }];
}

function strayMembers({ value, place }: Named): IneffectiveCallback[] {
  const isClass = typeof value === 'function';
  const names = new Set([...Object.keys(value), ...listMethods(value).keys()]);
  return [...names].flatMap((name) => {
    if (
      /^(?:(?:before|after|around)Actions?|rescueFrom)$/.test(name) &&
      !(isClass && name in Object.getPrototypeOf(value))
    )
      return warn(
        `${place} has a member "${name}", which is never called. Extend Controller, and call this.${name.replace(/s$/, '')}() in a static block.`,
      );
    const misnamed =
      name !== 'contracts' && nearest(name, ['contracts']) && looksLikeContracts(Reflect.get(value, name));
    return misnamed
      ? warn(`${place} has its contracts under "${name}", where they do not apply. Name it "contracts".`)
      : [];
  });
}

function strayFilters(all: readonly Named[]): IneffectiveCallback[] {
  return [...usersOf(all, ({ value }) => listRegistrations(value))].flatMap(([registration, users]) => {
    if (registration.kind === 'rescue') return [];
    const { kind, filter } = registration;
    return (['only', 'except'] as const).flatMap((option) => {
      const listed = toArray(filter[option]);
      const opensAction = kind === 'skip' ? option === 'except' : option === 'only' && kind !== 'after';
      return listed.flatMap((name) => {
        if (isAction(name, users)) return [];
        const meant = nearest(
          name,
          actionsOf(users).filter((each) => !listed.includes(each)),
        );
        const isSlip = meant !== undefined && distance(name.toLowerCase(), meant.toLowerCase()) <= 1;
        const message = `${users[0]!.place} has a callback with ${option}: "${name}", but no such action. ${adviceOn(meant)}`;
        return [{ fatal: opensAction && isSlip, message }];
      });
    });
  });
}

function strayContracts(all: readonly Named[]): IneffectiveCallback[] {
  const readable = (each: Named): object[] => {
    try {
      return listContracts(each);
    } catch {
      // It is reported when a route needs the contract.
      return [];
    }
  };
  return [...usersOf(all, readable)].flatMap(([contracts, users]) =>
    Object.keys(contracts)
      .filter((name) => looksLikeContracts(contracts) && !isAction(name, users))
      .flatMap((name) =>
        warn(
          `${users[0]!.place} has a contract for "${name}", but no such action. ${adviceOn(nearest(name, actionsOf(users)))}`,
        ),
      ),
  );
}

/** A base class may speak of actions that only some of its subclasses have. */
function usersOf<Part>(all: readonly Named[], partsOf: (each: Named) => Part[]): Map<Part, Named[]> {
  const users = new Map<Part, Named[]>();
  for (const each of all)
    for (const part of partsOf(each)) users.set(part, [...(users.get(part) ?? []), each]);
  return users;
}

const actionsOf = (users: readonly Named[]): string[] =>
  users.flatMap(({ value }) => [...listMethods(value).keys()]);

function isAction(name: string, users: readonly Named[]): boolean {
  const key = actionKey(name);
  const isSuffixed = (method: string): boolean =>
    method.startsWith(key) && /^[A-Z]/.test(method.slice(key.length));
  return (
    RESOURCE_ACTIONS.includes(name) ||
    users.some(({ value }) => hasAction(value, name)) ||
    actionsOf(users).some(isSuffixed)
  );
}

const adviceOn = (meant: string | undefined): string =>
  meant ? `Did you mean "${meant}"?` : 'Correct the name, or take it out.';

const warn = (message: string): IneffectiveCallback[] => [{ fatal: false, message }];
