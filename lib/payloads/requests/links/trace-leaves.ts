import { isRecord, remember } from '../../../json/values.js';
import type { ParsedVersion } from '../../../versions/version.js';
import {
  formatValuePath,
  isSamePath,
  ITEM,
  getOwn,
  setOwn,
  startsWith,
  toMapPath,
  type MapPath,
  type ValuePath,
} from '../../../json/value-path.js';
import type { PayloadMap } from '../mapping/payload-map.js';
import type { RequestShape } from '../request-shape.js';

/** A value with no members, and where it stands. */
export interface Leaf {
  readonly place: ValuePath;
  readonly value: unknown;
}

/** Outside a list, `undefined` or an empty container gives no leaf, since a query has no way to say it. */
export function toLeaves(value: unknown, place: ValuePath = []): Leaf[] {
  const members = Array.isArray(value)
    ? [...value.entries()]
    : isRecord(value)
      ? Object.entries(value)
      : undefined;
  if (members?.length) return members.flatMap(([key, member]) => toLeaves(member, [...place, key]));
  const isEmpty = value === undefined || members !== undefined;
  return isEmpty && !place.some((step) => typeof step === 'number') ? [] : [{ place, value }];
}

export function fromLeaves(leaves: readonly Leaf[]): unknown {
  const result: { root?: unknown } = {};
  for (const { place, value } of leaves) {
    let holder: object = result;
    let key: string | number = 'root';
    for (const step of place as readonly (string | number)[]) {
      const needsList = typeof step === 'number';
      let next = getOwn(holder, key);
      if (!(needsList ? Array.isArray(next) : isRecord(next)))
        setOwn(holder, key, (next = needsList ? [] : {}));
      [holder, key] = [next as object, step];
    }
    // An empty container is the caller's, and a later leaf may be written into it.
    setOwn(holder, key, Array.isArray(value) ? [] : isRecord(value) ? {} : value);
  }
  return result.root;
}

/** Where a path that a client sends arrives. It does not follow the cases of a union. */
export function findTargetPath(
  { embeds, map, steps }: RequestShape,
  version: ParsedVersion,
  sent: MapPath,
): MapPath {
  let path = sent;
  for (const { at, list, shapeAt } of embeds) {
    const outer: MapPath = list ? [...at, ITEM] : at;
    if (startsWith(sent, outer))
      path = [...outer, ...findTargetPath(shapeAt(version), version, sent.slice(outer.length))];
  }
  return steps.reduce((home, { renamed }) => renamed?.findTarget(home) ?? home, map.findTarget(path));
}

/** The leaves of a result, each where a client would send it. One that nothing could arrive at is left out. */
export function traceLeaves<L extends Leaf>(shape: RequestShape, version: ParsedVersion, leaves: L[]): L[] {
  const mapped = shape.steps.reduceRight(
    (later, { renamed }) => (renamed ? unmap(renamed, later) : later),
    leaves,
  );
  return shape.embeds.reduce(
    (outer, { at, list, shapeAt }) =>
      traceInside(outer, list ? [...at, ITEM] : at, (inner) => traceLeaves(shapeAt(version), version, inner)),
    unmap(shape.map, mapped),
  );
}

function unmap<L extends Leaf>({ moves, unions }: PayloadMap, leaves: L[]): L[] {
  let traced = leaves.flatMap((leaf) => {
    const place = moves.findSource(leaf.place);
    const arrives = isSamePath(moves.findTarget(toMapPath(place)), toMapPath(leaf.place));
    // An empty item keeps its index in the list that its members would have come from.
    return arrives || isRecord(leaf.value) ? { ...leaf, place } : [];
  });
  for (const { at, variants, maps } of unions) {
    traced = traceInside(traced, at, (inner) => {
      const cases = maps.map((map) => unmap(map, inner));
      const chosen = cases.find((each, i) => variants.select(fromLeaves(each)) === i);
      // A case that has to wait cannot be chosen here, so the first that renames something will do.
      const renames = (each: L[]): boolean =>
        each.length === inner.length && each.some(({ place }, i) => !isSamePath(place, inner[i]!.place));
      return chosen ?? cases.find(renames) ?? inner;
    });
  }
  return traced;
}

/** Traces the leaves of each value at a path together, by their places within that value. */
function traceInside<L extends Leaf>(leaves: L[], at: MapPath, trace: (inner: L[]) => L[]): L[] {
  const groups = new Map<string, L[]>();
  for (const leaf of leaves.filter(({ place }) => startsWith(place, at)))
    remember(groups, formatValuePath(leaf.place.slice(0, at.length)), () => []).push(leaf);
  const traced = [...groups.values()].flatMap((group) => {
    const outer = group[0]!.place.slice(0, at.length);
    const inner = group.map((leaf) => ({ ...leaf, place: leaf.place.slice(at.length) }));
    return trace(inner).map((leaf) => ({ ...leaf, place: [...outer, ...leaf.place] }));
  });
  return [...leaves.filter(({ place }) => !startsWith(place, at)), ...traced];
}
