import { isRecord } from '../../values.js';

type Members = Record<string | number, unknown>;

/** Anything deeper is left to `JSON.stringify`, which knows a cycle. */
const MAX_DEPTH = 200;

const isScalar = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'boolean' || value === null || Number.isFinite(value);

/**
 * Gives what `JSON.parse(JSON.stringify(value))` would, for one body again and again. The objects of its last copy are
 * used where they stand, so only what a change brought in is copied: a constant of the app's, a date, or a part twice.
 */
export class JsonCopier {
  #last = new Set<object>();
  #made = new Set<object>();

  /** The number of objects in the last copy. */
  get size(): number {
    return this.#made.size;
  }

  copy(body: object): unknown {
    [this.#last, this.#made] = [this.#made, new Set()];
    return this.#copy(body, '', 0);
  }

  #copy(value: unknown, key: string | number, depth: number): unknown {
    if (value instanceof Date) return value.toJSON(key);
    const isPlain = (Array.isArray(value) || isRecord(value)) && !('toJSON' in value) && depth < MAX_DEPTH;
    if (!isPlain) return (JSON.parse(JSON.stringify({ [key]: value })) as Members)[key];

    if (Array.isArray(value))
      return [...(value as unknown[])].map((item, i) =>
        isScalar(item) ? item : (this.#copy(item, i, depth + 1) ?? null),
      );
    const isOwn = this.#last.delete(value) && Object.isExtensible(value);
    return this.#members(isOwn ? value : { ...value }, depth + 1);
  }

  #members(holder: Members, depth: number): Members {
    this.#made.add(holder);
    for (const key of Object.keys(holder)) {
      const member = holder[key];
      if (isScalar(member)) continue;
      const copy = member === undefined ? member : this.#copy(member, key, depth);
      if (copy === undefined) delete holder[key];
      else holder[key] = copy;
    }
    return holder;
  }
}
