import { show } from '../../../errors/wording.js';
import { isRecord } from '../../../json/values.js';
import {
  formatValuePath,
  parseMapPath,
  replaceAt,
  startsWith,
  valueAt,
  type MapPath,
  type ValuePath,
} from '../../../json/value-path.js';
import type { ValidationIssues } from '../validation-issues.js';
import { cacheKeys, mergeKeys, narrowKeys, type KeysAt } from './known-keys.js';
import { Moves, type Move } from './moves.js';
import type { MapKeys } from './null-targets.js';
import { isVariants, type MapDefinition, type Variants } from './variants.js';

interface Union {
  readonly at: MapPath;
  readonly variants: Variants;
  readonly maps: readonly PayloadMap[];
}

/** A compiled map. Unions are mapped where they stand, innermost first, and then everything moves at once. */
export class PayloadMap {
  private constructor(
    readonly moves: Moves,
    /** Outermost first. */
    readonly unions: readonly Union[],
  ) {}

  static compile(definition: MapDefinition): PayloadMap {
    if (!isRecord(definition))
      throw new TypeError(`${show(definition)} is not a map. Write { 'sent/path': 'wanted/path' }.`);
    const moves: Move[] = [];
    const unions: Union[] = [];
    for (const [text, value] of Object.entries(definition)) {
      const at = parseMapPath(text);
      if (isVariants(value))
        unions.push({ at, variants: value, maps: value.maps.map((map) => PayloadMap.compile(map)) });
      const to = isVariants(value) ? value.to : value;
      if (to !== undefined || !isVariants(value)) moves.push({ from: at, to: parseMapPath(to) });
    }
    return new PayloadMap(
      new Moves(moves),
      unions.sort((a, b) => a.at.length - b.at.length),
    );
  }

  /** The same map, placing nulls by the keys on each side of it. */
  withKeys({ before, after }: MapKeys): PayloadMap {
    const unions = this.unions.map((union) => {
      const keys = {
        before: narrowKeys(before, union.at),
        after: narrowKeys(after, this.findTarget(union.at)),
      };
      return { ...union, maps: union.maps.map((map) => map.withKeys(keys)) };
    });
    return new PayloadMap(new Moves(this.moves.all, { before: this.#mapUnionKeys(before), after }), unions);
  }

  /** The keys of the result, given those of the input. */
  mapKeys(keysAt: KeysAt): KeysAt {
    return this.moves.mapKeys(this.#mapUnionKeys(keysAt));
  }

  #mapUnionKeys(keysAt: KeysAt): KeysAt {
    return this.unions.reduceRight((unmapped, { at, maps }) => {
      const cases = maps.map((map) => map.mapKeys(narrowKeys(unmapped, at)));
      return cacheKeys((path) =>
        startsWith(path, at) ? mergeKeys(cases.map((each) => each(path.slice(at.length)))) : unmapped(path),
      );
    }, keysAt);
  }

  /** `sent` is what `input` was before its schema transformed it. */
  async apply(input: unknown, sent: unknown, at: ValuePath, faults: ValidationIssues): Promise<unknown> {
    let value = input;
    for (const { at: path, variants, maps } of this.unions.toReversed()) {
      value = await replaceAt(value, path, async (found, place) => {
        if (found == null) return found;
        // The case is chosen before an inner union has mapped any of it. A `when` describes input, like any schema.
        const [original, validated] = [valueAt(sent, place), valueAt(input, place)];
        const selection = await variants.select(
          variants.bySchema ? (original ?? validated) : validated,
          faults.validation,
        );
        if (typeof selection === 'number')
          return maps[selection]!.apply(found, original, [...at, ...place], faults);
        faults.add([...at, ...place], selection.detail, selection.at);
        return found;
      });
    }
    return this.moves.apply(value);
  }

  /** Where a place in the result was in the input. Without the input, a union takes the first case that renames it. */
  sourceOf(target: ValuePath, input: unknown): ValuePath {
    let place = this.moves.findSource(target);
    for (const { at, variants, maps } of this.unions) {
      if (!startsWith(place, at)) continue;
      const [outer, inner] = [place.slice(0, at.length), place.slice(at.length)];
      const sent = valueAt(input, outer);
      const selection = sent == null ? undefined : variants.select(sent);
      const sources = (typeof selection === 'number' ? [maps[selection]!] : maps).map((map) =>
        map.sourceOf(inner, sent),
      );
      // A case that has to wait cannot be chosen here, but what was sent still tells the cases apart.
      const found = sources.filter((source) => valueAt(sent, source) !== undefined);
      const renamed = (found.length > 0 ? found : sources).find(
        (source) => formatValuePath(source) !== formatValuePath(inner),
      );
      place = [...outer, ...(renamed ?? inner)];
    }
    return place;
  }

  /** Where the value at a path of keys ends up. */
  findTarget(path: MapPath): MapPath {
    return this.moves.findTarget(path);
  }

  /** The part of this map that stays inside one value. */
  within(path: MapPath): PayloadMap {
    const home = this.findTarget(path);
    const moves = this.moves.all.filter(
      ({ from, to }) => from.length > path.length && startsWith(from, path) && startsWith(to, home),
    );
    const { before, after } = this.moves.keys;
    return new PayloadMap(
      new Moves(
        moves.map(({ from, to }) => ({ from: from.slice(path.length), to: to.slice(home.length) })),
        { before: narrowKeys(before, path), after: narrowKeys(after, home) },
      ),
      this.unions
        .filter(({ at }) => startsWith(at, path))
        .map((union) => ({ ...union, at: union.at.slice(path.length) })),
    );
  }
}
