import { checkContract, mergeContracts } from '../dsl/check-contract.js';
import { nearest } from '../errors/wording.js';
import type { Contract, Contracts } from '../payloads/contract.js';
import type { Route } from '../table/route.js';
import { isRecord, remember } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { blameController } from './blame-controller.js';
import type { LoadedController } from './loading/load-controllers.js';
import { actionKey, getClass, hasAction } from './members.js';

const known = new WeakMap<Action, Contract | null>();

/** A route's contract, which goes over that of its action. */
export function resolveContract({ contract }: Route, action: Action | undefined): Contract | undefined {
  const own =
    (action &&
      remember(known, action, () => blameController(action, () => contractOfAction(action) ?? null))) ??
    undefined;
  return own && contract ? mergeContracts(own, contract) : (own ?? contract);
}

/** An action's contract, merged down its class chain. That of `showV2` goes over that of `show`. */
function contractOfAction(found: Action): Contract | undefined {
  const all = listContracts(found);
  let merged: Contract | undefined;
  for (const contracts of all) {
    for (const wanted of new Set([found.name, found.action].map(actionKey))) {
      const key = Object.keys(contracts).find((each) => actionKey(each) === wanted);
      if (key === undefined) continue;
      merged = mergeContracts(merged, checkContract(`its contract for "${key}"`, contracts[key]));
    }
  }
  if (!merged) checkSpelling(found, all);
  return merged;
}

/** A controller's contracts, wherever they were written. A later one goes over an earlier one. */
export function listContracts({ value, module }: LoadedController): Contracts[] {
  const ofClass = typeof value === 'function' ? [] : declaredOn(getClass(value) ?? null);
  const beside = module && module !== value ? [Reflect.get(module, 'contracts') as unknown] : [];
  return [...ofClass, ...declaredOn(value, value), ...beside.filter(looksLikeContracts)];
}

function declaredOn(holder: object | null, controller?: object): Contracts[] {
  if (holder === null) return [];
  const own: unknown = Object.hasOwn(holder, 'contracts') ? Reflect.get(holder, 'contracts') : undefined;
  const field = typeof controller === 'function' ? contractsField(holder) : undefined;
  return [
    ...declaredOn(Object.getPrototypeOf(holder) as object | null, controller),
    ...[own, field].filter(isRecord),
  ] as Contracts[];
}

/** An app may well have a member called `contracts` that means something else. */
export function looksLikeContracts(value: unknown): value is Contracts {
  const isContract = (each: unknown): boolean =>
    isRecord(each) && ['request', 'query', 'response'].some((member) => isPayload(each[member]));
  const isPayload = (each: unknown): boolean => isRecord(each) && typeof each.jsonSchema === 'function';
  return isRecord(value) && Object.values(value).some(isContract);
}

const FIELD =
  /(?:(?<!static )\bcontracts\s*=(?![=>])|this,\s*["']contracts["'],|(?<!static )get contracts\b)/;
const CONTRACTS_LITERAL = new RegExp(
  String.raw`${FIELD.source}\s*\{\s*\w+\s*:\s*\{[^}]*\b(?:request|query|response)\b`,
);
const fields = new WeakMap<object, Contracts | undefined>();

/** `contracts` written without `static` exists only on an instance, so one is made if the source names it. */
function contractsField(Class: object): Contracts | undefined {
  if (fields.has(Class) || typeof Class !== 'function') return fields.get(Class);
  let value: unknown;
  try {
    if (FIELD.test(String(Class))) value = Reflect.get(Reflect.construct(Class, []) as object, 'contracts');
  } catch (cause) {
    if (CONTRACTS_LITERAL.test(String(Class)))
      throw new TypeError('its contracts are a field of each instance. Write "static contracts".', { cause });
  }
  return fields.set(Class, looksLikeContracts(value) ? value : undefined).get(Class);
}

/** Whether an instance has contracts that the boot did not see, since it could not make one without arguments. */
export function hasUnseenContracts(instance: object): boolean {
  if (!Object.hasOwn(instance, 'contracts') || !looksLikeContracts(Reflect.get(instance, 'contracts')))
    return false;
  for (let Class = getClass(instance) ?? null; Class; Class = Object.getPrototypeOf(Class) as object | null)
    if (fields.get(Class)) return false;
  return true;
}

/** A contract under a misspelt name would leave its action unvalidated, with nothing to show for it. */
function checkSpelling({ value, action }: Action, all: readonly Contracts[]): void {
  const stray = all
    .flatMap(Object.keys)
    .find(
      (key) => Math.abs(key.length - action.length) < 2 && nearest(key, [action]) && !hasAction(value, key),
    );
  if (stray)
    throw new TypeError(`it has a contract for "${stray}", but no such action. Did you mean "${action}"?`);
}
