import { getOwn } from '../../json/value-path.js';
import { isRecord, toArray } from '../../json/values.js';
import type { SchemaDocument } from '../schema-document.js';
import {
  ANNOTATIONS,
  canonical,
  HOLDS_BRANCHES,
  HOLDS_NAMED_SCHEMAS,
  HOLDS_SCHEMA,
} from './schema-keywords.js';

const keywordsOf = (schema: unknown): string[] =>
  Object.keys(schema as object).filter((key) => !ANNOTATIONS.has(key) && getOwn(schema, key) !== undefined);

/** Whether schemas of two documents are written alike, but for annotations, order and the names of definitions. */
export class Sameness {
  readonly #different = new Set<string>();
  readonly #alike = new Set<string>();
  readonly #order: string[] = [];

  constructor(
    readonly left: SchemaDocument,
    readonly right: SchemaDocument,
  ) {}

  schemas(a: unknown, b: unknown): boolean {
    const key = this.left.keyOf([a]) + this.right.keyOf([b]);
    if (this.#alike.has(key) || this.#different.has(key)) return this.#alike.has(key);
    // A recursive schema meets itself, and is taken to be alike there. If it is not, what rested on that is forgotten.
    const start = this.#order.push(key) - 1;
    this.#alike.add(key);
    if (this.#contents(this.left.follow(a), this.right.follow(b))) return true;
    for (const each of this.#order.splice(start)) this.#alike.delete(each);
    this.#different.add(key);
    return false;
  }

  keyword(keyword: string, a: unknown, b: unknown): boolean {
    if (a === undefined || b === undefined) return a === b;
    const same = (x: unknown, y: unknown): boolean => this.schemas(x, y);
    const sameData = (x: unknown, y: unknown): boolean => canonical(x) === canonical(y);
    if (keyword === '$ref' || keyword === '$dynamicRef') return this.#references(a, b);
    if (['enum', 'required', 'type'].includes(keyword))
      return sameData(...([a, b].map((list) => toArray(list).map(canonical).sort()) as [unknown, unknown]));
    if (HOLDS_BRANCHES.has(keyword)) return pairsOff(toArray(a), toArray(b), same);
    const holdsMembers =
      HOLDS_NAMED_SCHEMAS.has(keyword) || keyword === 'prefixItems' || keyword === 'dependencies';
    if (holdsMembers || (keyword === 'items' && Array.isArray(a))) {
      const [names, others] = [a, b].map((each) => Object.keys(each ?? {}).sort());
      return sameData(names, others) && names!.every((name) => same(getOwn(a, name), getOwn(b, name)));
    }
    return HOLDS_SCHEMA.has(keyword) || keyword === 'additionalItems' ? same(a, b) : sameData(a, b);
  }

  #contents(left: unknown, right: unknown): boolean {
    const [a, b] = [left, right].map((schema) => (schema === true ? {} : schema));
    if (!isRecord(a) || !isRecord(b)) return canonical(a) === canonical(b);
    const keywords = new Set([a, b].flatMap(keywordsOf));
    return [...keywords].every((keyword) => this.keyword(keyword, getOwn(a, keyword), getOwn(b, keyword)));
  }

  #references(a: unknown, b: unknown): boolean {
    const [x, y] = [this.left.resolve(a), this.right.resolve(b)];
    if (x !== undefined && y !== undefined) return this.schemas(x, y);
    const isUnchanged = (p: unknown, q: unknown): boolean =>
      canonical(p) === canonical(q) && this.schemas(p, q);
    return a === b && x === y && pairsOff(this.left.named, this.right.named, isUnchanged);
  }
}

function pairsOff(
  a: readonly unknown[],
  b: readonly unknown[],
  same: (x: unknown, y: unknown) => boolean,
): boolean {
  const left = [...b];
  const takeMatch = (x: unknown): boolean => {
    const at = left.findIndex((y) => same(x, y));
    return at >= 0 && left.splice(at, 1).length > 0;
  };
  return a.length === b.length && a.every(takeMatch);
}
