import { checkOptions, oneOf, STRING, type Rule } from '../errors/check-options.js';
import { formatList, show, suggest } from '../errors/wording.js';
import { isRecord } from '../json/values.js';

/** A value in a key column. */
export type KeyValue = string | number | bigint | boolean | Date;

/** A key column's SQL type, or its type with a foreign key. */
export type KeyColumn =
  | string
  | {
      /** Defaults to `text`, or to `bigint` with `references`. */
      type?: string;
      /** `'table.column'` */
      references?: string;
      onDelete?: 'cascade' | 'restrict';
    };

/** The key columns: names, which makes them `text`, or names with their types. */
export type Keys<Name extends string> = readonly Name[] | Readonly<Record<Name, KeyColumn>>;

const OWN_COLUMNS = ['request_count', 'created_at', 'updated_at'];
const WRITERS_SUFFIX = '_writers';
const MAX_NAME_BYTES = 63;
/** An index entry cannot be much longer, and this also bounds the memory of a pending key. */
const MAX_KEY_LENGTH = 2048;
const SQL_TYPE: Rule = [
  "an SQL type, such as 'integer' or 'varchar(40)'",
  (type) => typeof type === 'string' && /^[a-z]\w*(?: [a-z]+)*(?:\(\d+(?:, ?\d+)?\))?$/i.test(type),
];

/** The shape of a counter's table, with every name checked and quoted. */
export class CounterTable {
  readonly names: readonly string[];
  readonly table: string;
  readonly writers: string;
  readonly columns: readonly string[];
  readonly definitions: readonly string[];

  constructor(
    readonly name: string,
    keys: Keys<string>,
  ) {
    const entries: [string, KeyColumn][] = isRecord(keys)
      ? Object.entries(keys as Record<string, KeyColumn>)
      : keys.map((key) => [key, 'text']);
    this.names = entries.map(([key]) => key);
    const clash = this.names.find((key, i) => OWN_COLUMNS.includes(key) || this.names.indexOf(key) < i);
    if (this.names.length === 0)
      throw new TypeError("A counter needs at least one key column, as in keys: ['api_key_id'].");
    if (clash) throw new TypeError(`The table would have the column "${clash}" twice. Rename that key.`);
    this.table = quotePath(name);
    this.writers = quotePath(name + WRITERS_SUFFIX);
    this.columns = this.names.map(quote);
    this.definitions = entries.map(([key, column]) => define(key, column));
  }

  /** A key as one string, equal for equal keys. It throws on a key that no table could take. */
  idOf(key: unknown): string {
    if (typeof key !== 'object' || key === null)
      throw new TypeError(`A key is an object with ${formatList(this.names, 'and')}, not ${show(key)}.`);
    for (const name of Object.keys(key)) this.columnOf(name);
    const id = JSON.stringify(this.names.map((name) => textOf(name, (key as Record<string, unknown>)[name])));
    if (id.length > MAX_KEY_LENGTH)
      throw new RangeError(
        `A key may have ${MAX_KEY_LENGTH} characters, and this one has ${id.length}. Hash its long values.`,
      );
    return id;
  }

  keyOf(id: string): Record<string, string> {
    return Object.fromEntries((JSON.parse(id) as string[]).map((value, i) => [this.names[i]!, value]));
  }

  /** A key column's quoted name. */
  columnOf(name: string): string {
    const column = this.columns[this.names.indexOf(name)];
    if (column === undefined)
      throw new TypeError(`${this.name} has no key column "${name}". ${suggest(name, this.names)}`);
    return column;
  }
}

/** A value as text, which PostgreSQL reads as the column's own type. */
export function textOf(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  throw new TypeError(
    `The key column "${name}" is ${show(value)}. Give it a string, an exact number, a bigint, a boolean or a Date.`,
  );
}

function define(key: string, column: KeyColumn): string {
  const { type, references, onDelete } = checkOptions<Exclude<KeyColumn, string>>(
    `The key column "${key}"`,
    typeof column === 'string' ? { type: column } : column,
    { type: SQL_TYPE, references: STRING, onDelete: oneOf('cascade', 'restrict') },
  );
  if (references == null) return `${quote(key)} ${type ?? 'text'} NOT NULL`;
  const [, table = references, target = 'id'] = /^(.+)\.([^.]+)$/.exec(references) ?? [];
  return `${quote(key)} ${type ?? 'bigint'} NOT NULL REFERENCES ${quotePath(table)} (${quote(target)}) ON DELETE ${onDelete ?? 'restrict'}`;
}

/** `schema.table` or `table` */
const quotePath = (path: string): string => path.split('.').map(quote).join('.');

// Knex's own quoting would read "a as b" and "a[1]" as SQL, and takes any question mark for a binding.
function quote(name: string): string {
  const isPlainText = typeof name === 'string' && /^[^\\\0]+$/.test(name);
  if (!isPlainText || Buffer.byteLength(name) > MAX_NAME_BYTES) {
    throw new TypeError(
      `${show(name)} cannot be a name in PostgreSQL. Use 1 to ${MAX_NAME_BYTES} bytes with no backslash.`,
    );
  }
  return `"${name.replaceAll('"', '""').replaceAll('?', '\\?')}"`;
}
