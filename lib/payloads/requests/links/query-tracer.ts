import type { ParsedVersion } from '../../../versions/version.js';
import {
  isSamePath,
  ITEM,
  startsWith,
  toMapPath,
  valueAt,
  type MapPath,
  type ValuePath,
} from '../../../json/value-path.js';
import { CurrentQuery, toQueryName } from './current-query.js';
import { findAppKeys, findSentKeys } from '../mapping/history-keys.js';
import { hasKeys, type KeysAt } from '../mapping/known-keys.js';
import type { RequestShape, ShapeAt } from '../request-shape.js';
import { findTargetPath, fromLeaves, toLeaves, traceLeaves, type Leaf } from './trace-leaves.js';

/** A parameter that the link's version may not read as it was meant. */
export interface QueryFinding {
  readonly kind: 'dropped' | 'converted' | 'ambiguous';
  readonly name: string;
}

/** Whose name a parameter has. `shared` means the same to both, and `either` means one thing to each. */
type Owner = 'app' | 'version' | 'shared' | 'either';

/** One of the leaves that a link was given. */
interface Parameter extends Leaf {
  /** It differs from `place` for a key such as `'filter[state]'`. */
  readonly written: ValuePath;
  /** Where this version's clients send what the app has at `place`, if they can send it. */
  readonly source: ValuePath | undefined;
  readonly owner: Owner;
}

/** Writes a query of the app's in the names that one version's clients send. */
export class QueryTracer {
  readonly #shape: RequestShape;
  readonly #sentKeys: KeysAt;
  readonly #appKeys: KeysAt;
  readonly #hasUpgrade: boolean;

  constructor(
    shapeAt: ShapeAt,
    readonly version: ParsedVersion,
  ) {
    this.#shape = shapeAt(version);
    this.#sentKeys = findSentKeys(this.#shape, version);
    this.#appKeys = findAppKeys(shapeAt, version);
    this.#hasUpgrade = hasUpgrade(this.#shape, version);
  }

  /** `received` and `sent` are the query of the request that the link is built for, after its contract and before. */
  trace(
    given: object,
    received: unknown,
    sent: URLSearchParams | undefined,
  ): { query: object; findings: QueryFinding[] } {
    const current = new CurrentQuery(received, sent);
    const parameters = this.#readParameters(given);
    const chosen = chooseOwner(parameters, current);
    const isByHand = ({ owner }: Parameter): boolean =>
      owner === 'version' || (owner === 'either' && chosen !== 'app');

    const leaves: Leaf[] = [];
    const findings: QueryFinding[] = [];
    for (const parameter of dropOverridden(parameters, isByHand, current)) {
      const { place, written, source, owner, value } = parameter;
      const report = (kind: QueryFinding['kind']): void =>
        void findings.push({ kind, name: toQueryName(place) });
      if (isByHand(parameter)) {
        if (owner === 'either' && !chosen) report('ambiguous');
        leaves.push({ place: written, value });
      } else if (source) {
        const asSent = this.#findAsSent(place, source, given, current);
        if (!asSent && this.#hasUpgrade && current.mayBeConverted(parameter, source)) report('converted');
        leaves.push(...(asSent ?? [{ place: owner === 'shared' ? written : source, value }]));
      } else if (value !== null) {
        // A key that the app lacks too is for something besides the contract, such as a middleware.
        if (hasKeys(this.#appKeys, toMapPath(place)) || valueAt(received, place) !== undefined)
          report('dropped');
        // A name that the version uses for something else must not carry the app's value.
        if (owner !== 'either') leaves.push({ place: written, value });
      }
    }
    return { query: fromLeaves(leaves) ?? {}, findings };
  }

  #readParameters(given: object): Parameter[] {
    const leaves = toLeaves(given).map(({ place, value }) => ({
      place: this.#splitKey(place),
      written: place,
      value,
    }));
    const traced = traceLeaves(this.#shape, this.version, leaves);
    const sources = new Map(traced.map(({ written, place }) => [written, place]));
    return leaves.map((leaf) => {
      const found = sources.get(leaf.written);
      const source = found && this.#findSendableDepth(found) > 0 ? found : undefined;
      const isRenamed = source !== undefined && !isSamePath(source, leaf.place);
      return { ...leaf, source, owner: this.#findOwner(toMapPath(leaf.place), isRenamed) };
    });
  }

  #findOwner(path: MapPath, isRenamed: boolean): Owner {
    const movesAway = !isSamePath(findTargetPath(this.#shape, this.version, path), path);
    if (!movesAway || hasKeys(this.#sentKeys, path) === false) return isRenamed ? 'app' : 'shared';
    const isAppLeaf = hasKeys(this.#appKeys, path) && this.#appKeys(path).keys.every((key) => key === ITEM);
    return isRenamed || isAppLeaf ? 'either' : 'version';
  }

  /** Reads a key such as `'filter[state]'` as the query's reader will. */
  #splitKey(place: ValuePath): ValuePath {
    const [key, ...rest] = place;
    const isBracketed = typeof key === 'string' && /^[^[\]]+\[.*\]$/.test(key);
    return isBracketed && !this.#sentKeys([]).keys.includes(key)
      ? [...key.match(/[^[\]]+/g)!, ...rest]
      : place;
  }

  /** How many steps of a place the version's schema has. It is short if they end at a scalar, and 0 if they lead nowhere. */
  #findSendableDepth(place: ValuePath): number {
    const path = toMapPath(place);
    for (const [depth, step] of path.entries()) {
      const { keys, isOpen, isUnknown } = this.#sentKeys(path.slice(0, depth));
      if (!keys.includes(step) && !isOpen && !isUnknown) return keys.every((key) => key === ITEM) ? depth : 0;
    }
    return path.length;
  }

  /** A transform or an upgrade cannot be run backwards, so an unchanged value is written as the client sent it. */
  #findAsSent(place: ValuePath, source: ValuePath, given: object, current: CurrentQuery): Leaf[] | undefined {
    const sendable = source.slice(0, this.#findSendableDepth(source));
    const parsedLevels = source.length - sendable.length;
    // The items of an array share one name, so it is written whole or not at all.
    const name = beforeIndex(sendable);
    const whole = beforeIndex(place.slice(0, Math.max(1, place.length - parsedLevels)));
    const isUnchanged = current.wasReceived({ place: whole, value: valueAt(given, whole) });
    if (!current.sent || !isUnchanged || name.length < sendable.length - 1) return undefined;

    const texts = current.getSent(name);
    if (texts.length > 0) return texts.map((value, i) => ({ place: [...name, i], value }));
    // The next request gets the same default by itself.
    const isDefault = !current.hasSentUnder(name);
    return isDefault && (parsedLevels > 0 || this.#hasUpgrade) ? [] : undefined;
  }
}

function beforeIndex(place: ValuePath): ValuePath {
  const index = place.findIndex((step) => typeof step === 'number');
  return index < 0 ? place : place.slice(0, index);
}

/**
 * After a swap, a name means one thing to the app and another to the version. The other names tell which was meant, or
 * else the values, which were copied from the action's query or from the client's.
 */
function chooseOwner(parameters: readonly Parameter[], current: CurrentQuery): Owner | undefined {
  const has = (wanted: Owner): boolean => parameters.some(({ owner }) => owner === wanted);
  if (has('app') !== has('version')) return has('app') ? 'app' : 'version';
  const either = parameters.filter(({ owner }) => owner === 'either');
  const received = either.filter((each) => current.wasReceived(each)).length;
  const sent = either.filter((each) => current.wasSent(each)).length;
  if (received === either.length || received > sent) return 'app';
  return sent > received ? 'version' : undefined;
}

/**
 * Where two parameters land in one place, the one in the version's own spelling wins. It loses only if it repeats the
 * client's value and the other is new, as in `{ ...ctx.query, page: 2 }`.
 */
function dropOverridden(
  parameters: readonly Parameter[],
  isByHand: (parameter: Parameter) => boolean,
  current: CurrentQuery,
): Parameter[] {
  const isSpeltOut = (each: Parameter): boolean =>
    isByHand(each) || (each.owner === 'shared' && each.written !== each.place);
  const others = parameters.filter((each) => !isSpeltOut(each));
  const losers = new Set<Parameter>();
  for (const speltOut of parameters.filter(isSpeltOut)) {
    const rivals = others.filter(({ source }) => source && overlaps(source, speltOut.place));
    const isStale = current.wasSent(speltOut) && rivals.some((rival) => !current.wasReceived(rival));
    for (const loser of isStale ? [speltOut] : rivals) losers.add(loser);
  }
  return parameters.filter((each) => !losers.has(each));
}

const overlaps = (a: ValuePath, b: ValuePath): boolean =>
  startsWith(a, toMapPath(b)) || startsWith(b, toMapPath(a));

const hasUpgrade = ({ steps, embeds }: RequestShape, version: ParsedVersion): boolean =>
  steps.some(({ upgrade }) => upgrade) || embeds.some(({ shapeAt }) => hasUpgrade(shapeAt(version), version));
