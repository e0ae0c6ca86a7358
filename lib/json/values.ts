export type OneOrMany<T> = T | readonly T[];

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

export const hasBrand = (value: unknown, brand: symbol): boolean =>
  typeof value === 'object' && value !== null && brand in value;

export const toArray = <T>(value: T | readonly T[] | null | undefined): readonly T[] =>
  value == null ? [] : Array.isArray(value) ? (value as T[]) : [value as T];

/** Whether a body is JSON data, rather than text, bytes or a stream. */
export function isJsonBody(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false;
  if (Array.isArray(body) || isRecord(body)) return true;
  return !(
    ArrayBuffer.isView(body) ||
    typeof Reflect.get(body, 'pipe') === 'function' ||
    body instanceof ReadableStream ||
    body instanceof Blob ||
    body instanceof Response
  );
}

/** A map's value for a key, which is made the first time that it is asked for. */
export function remember<Key, Value>(
  known: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  make: (key: Key) => Value,
): Value {
  let value = known.get(key);
  if (value === undefined) known.set(key, (value = make(key)));
  return value;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Whether a JSON value's text survives parsing. A number with more digits than a double holds does not. */
export function fitsDouble(json: string): boolean {
  const number: unknown = JSON.parse(json);
  if (typeof number !== 'number') return true;
  const digits = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  return Number.isFinite(number) && digits(json) === digits(String(number));
}
