// Finds which field of the newer payload is which of the older one, whatever their names and places.
import type { SchemaField } from '../../json-schema/compare/schema-fields.js';
import { remember } from '../../json/values.js';

/** The fields of one payload, with what the app calls their values. */
export interface TracedFields {
  /** As `listSchemaFields` returns them. */
  readonly fields: readonly SchemaField[];
  /** Equal in both payloads for the same value. */
  readonly getOrigin: (field: SchemaField) => string | undefined;
  /** The same, but only among the children of two paired fields. */
  readonly getLocalOrigin: (field: SchemaField) => string | undefined;
}

export class FieldPairs {
  /** Each field of either payload, with its counterpart in the other. */
  readonly #counterparts = new Map<SchemaField, SchemaField>();
  readonly #withPairedInside = new Set<SchemaField>();

  /**
   * Fields pair up by their origin, and those that are left over by their name. With `keepsPaths`, a path that both
   * payloads have is one field, whatever its origins.
   */
  constructor(
    readonly older: TracedFields,
    readonly newer: TracedFields,
    { keepsPaths }: { keepsPaths: boolean },
  ) {
    if (keepsPaths) this.#pairByPath(older.fields, newer.fields);
    this.#pairByOrigin('getOrigin', older.fields, newer.fields);
    this.#pair(older.fields[0], newer.fields[0]);
    for (const was of older.fields) {
      const is = this.get(was);
      if (!is) continue;
      this.#pairByOrigin('getLocalOrigin', [...was.children.values()], [...is.children.values()]);
      for (const [segment, child] of was.children) this.#pair(child, is.children.get(segment));
    }
  }

  get(field: SchemaField): SchemaField | undefined {
    return this.#counterparts.get(field);
  }

  hasPairedInside(field: SchemaField): boolean {
    return this.#withPairedInside.has(field);
  }

  /** The pairs whose two fields have different paths. */
  listMoved(): [older: SchemaField, newer: SchemaField][] {
    return this.older.fields.flatMap((was) => {
      const is = this.get(was);
      return is && is.path !== was.path ? [[was, is] as [SchemaField, SchemaField]] : [];
    });
  }

  /** Does nothing unless both fields exist and have no counterpart yet. */
  #pair(was: SchemaField | undefined, is: SchemaField | undefined): void {
    if (!was || !is || this.get(was) || this.get(is)) return;
    this.#counterparts.set(was, is).set(is, was);
    for (const field of [was, is])
      for (let outer = field.parent; outer; outer = outer.parent) this.#withPairedInside.add(outer);
  }

  #pairByPath(older: readonly SchemaField[], newer: readonly SchemaField[]): void {
    const byPath = new Map(newer.map((field) => [field.path, field]));
    for (const was of older) this.#pair(was, byPath.get(was.path));
  }

  /** Where several fields have one origin, those with the same path pair up, and then one that is left on each side. */
  #pairByOrigin(
    getter: 'getOrigin' | 'getLocalOrigin',
    older: readonly SchemaField[],
    newer: readonly SchemaField[],
  ): void {
    const newerGroups = this.#groupUnpaired(newer, this.newer[getter]);
    for (const [origin, olderGroup] of this.#groupUnpaired(older, this.older[getter])) {
      const newerGroup = newerGroups.get(origin) ?? [];
      this.#pairByPath(olderGroup, newerGroup);
      const [was, is] = [olderGroup, newerGroup].map((group) => group.filter((field) => !this.get(field)));
      if (was!.length === 1 && is!.length === 1) this.#pair(was![0], is![0]);
    }
  }

  #groupUnpaired(
    fields: readonly SchemaField[],
    getOrigin: TracedFields['getOrigin'],
  ): Map<string, SchemaField[]> {
    const groups = new Map<string, SchemaField[]>();
    for (const field of fields) {
      const origin = this.get(field) ? undefined : getOrigin(field);
      if (origin !== undefined) remember(groups, origin, () => []).push(field);
    }
    return groups;
  }
}
