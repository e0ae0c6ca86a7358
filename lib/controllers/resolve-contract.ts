import { checkContract, isMediaType, mergeContracts } from '../dsl/check-contract.js';
import { findNearest } from '../errors/wording.js';
import type { Contract, Contracts } from '../payloads/contract.js';
import type { Route } from '../table/route.js';
import { isRecord, remember, toArray } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { blameController } from './blame-controller.js';
import type { LoadedController } from './loading/load-controllers.js';
import { toActionKey, getClass, hasAction } from './methods.js';

const actionContracts = new WeakMap<Action, Contract | null>();

/** Returns a route's contract, merged over that of its action. */
export function resolveContract({ contract }: Route, action: Action | undefined): Contract | undefined {
  const own = action && getActionContract(action);
  return own && contract ? mergeContracts(own, contract) : (own ?? contract);
}

function getActionContract(action: Action): Contract | undefined {
  // `null` records that there is none, so that the search is not repeated.
  const find = (): Contract | null => blameController(action, () => findActionContract(action) ?? null);
  return remember(actionContracts, action, find) ?? undefined;
}

/** An action's contract, merged down its class chain. The contract of `showV2` overrides that of `show`. */
function findActionContract(found: Action): Contract | undefined {
  const all = listContracts(found);
  let merged: Contract | undefined;
  for (const contracts of all) {
    for (const wanted of new Set([found.name, found.action].map(toActionKey))) {
      const key = Object.keys(contracts).find((each) => toActionKey(each) === wanted);
      if (key === undefined) continue;
      merged = mergeContracts(merged, checkContract(`its contract for "${key}"`, contracts[key]));
    }
  }
  if (!merged) checkSpelling(found, all);
  return merged;
}

/** A controller's contracts, wherever they were written. Later contracts override earlier ones. */
export function listContracts({ value, module }: LoadedController): Contracts[] {
  const inherited = typeof value === 'function' ? [] : listDeclaredContracts(getClass(value) ?? null);
  const exported = module && module !== value ? [Reflect.get(module, 'contracts') as unknown] : [];
  return [...inherited, ...listDeclaredContracts(value, value), ...exported.filter(looksLikeContracts)];
}

function listDeclaredContracts(holder: object | null, controller?: object): Contracts[] {
  if (holder === null) return [];
  const own: unknown = Object.hasOwn(holder, 'contracts') ? Reflect.get(holder, 'contracts') : undefined;
  const field = typeof controller === 'function' ? readContractsField(holder) : undefined;
  return [
    ...listDeclaredContracts(Object.getPrototypeOf(holder) as object | null, controller),
    ...[own, field].filter(isRecord),
  ] as Contracts[];
}

/** An app may have a property called `contracts` that means something else. */
export const looksLikeContracts = (value: unknown): value is Contracts =>
  isRecord(value) && Object.values(value).some(looksLikeContract);

function looksLikeContract(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { request, query, headers, response, responses, responseHeaders, produces } = value;
  const payloads = [
    request,
    query,
    headers,
    response,
    ...(isRecord(responses) ? Object.values(responses) : []),
  ];
  return (
    payloads.some((each) => isRecord(each) && typeof each.jsonSchema === 'function') ||
    (isRecord(responseHeaders) && Object.values(responseHeaders).flat().some(isRecord)) ||
    toArray(produces).some(isMediaType)
  );
}

const CONTRACTS_FIELD =
  /(?:(?<!static )\bcontracts\s*=(?![=>])|this,\s*["']contracts["'],|(?<!static )get contracts\b)/;
const CONTRACTS_LITERAL = new RegExp(
  String.raw`${CONTRACTS_FIELD.source}\s*\{\s*\w+\s*:\s*\{[^}]*\b(?:request|query|headers|response)\b`,
);
const fields = new WeakMap<object, Contracts | undefined>();

/** `contracts` written without `static` exists only on an instance, so this constructs one if the class's source has that name. */
function readContractsField(Class: object): Contracts | undefined {
  if (fields.has(Class) || typeof Class !== 'function') return fields.get(Class);
  let value: unknown;
  try {
    if (CONTRACTS_FIELD.test(String(Class)))
      value = Reflect.get(Reflect.construct(Class, []) as object, 'contracts');
  } catch (cause) {
    if (CONTRACTS_LITERAL.test(String(Class)))
      throw new TypeError('its contracts are a field of each instance. Write "static contracts".', { cause });
  }
  const contracts = looksLikeContracts(value) ? value : undefined;
  fields.set(Class, contracts);
  return contracts;
}

/** Whether an instance has contracts that were missed at boot, because its class could not be constructed without arguments. */
export function hasUnseenContracts(instance: object): boolean {
  if (!Object.hasOwn(instance, 'contracts') || !looksLikeContracts(Reflect.get(instance, 'contracts')))
    return false;
  for (let Class = getClass(instance) ?? null; Class; Class = Object.getPrototypeOf(Class) as object | null)
    if (fields.get(Class)) return false;
  return true;
}

/** A contract under a misspelt name would silently leave its action unvalidated. */
function checkSpelling({ value, action }: Action, all: readonly Contracts[]): void {
  const misspelt = all
    .flatMap(Object.keys)
    .find(
      (key) =>
        Math.abs(key.length - action.length) < 2 && findNearest(key, [action]) && !hasAction(value, key),
    );
  if (misspelt)
    throw new TypeError(`it has a contract for "${misspelt}", but no such action. Did you mean "${action}"?`);
}
