import { show } from '../errors/wording.js';
import { isRecord, toArray } from '../json/values.js';
import { MOUNTED, type PathPattern } from './path-pattern.js';
import { namesIn, normalizeRequestPath, type PathNode } from './path-syntax.js';

type Scalar = string | number | bigint | boolean;

type ParamValue = Scalar | Date | readonly ParamValue[] | { readonly [key: string]: unknown };

/** Parameters with no object in them. */
export type FlatParams = Readonly<Record<string, Scalar | Date | readonly Scalar[] | null | undefined>>;

/** Values for a route's parameters. Those that its path has no place for become the query. */
export type PathParams = Readonly<Record<string, ParamValue | null | undefined>>;

/** Percent-encodes what would end a path segment or change its meaning. */
export const encodeSegment = (value: string): string =>
  encodeURIComponent(wellFormed(value)).replace(/%(?:2[46BC]|3[ABD]|40)/g, decodeURIComponent);

export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '\ufffd');

const encodeEverything = (value: string): string =>
  encodeURIComponent(wellFormed(value)).replace(
    /[.~_!*'()-]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );

export function failLink(name: string, pattern: PathPattern, problem: string): never {
  throw new TypeError(
    `The route "${name}" (${pattern.path.replace(`(/*${MOUNTED})`, '') || '/'}) ${problem}`,
  );
}

interface PathHandling {
  readonly defaults: Readonly<Record<string, unknown>> | undefined;
  readonly endings: readonly string[];
}

/** The path that a route would read back as these parameters, and those that are left over for the query. */
export function buildPath(
  name: string,
  pattern: PathPattern,
  handling: PathHandling,
  params: PathParams,
): { path: string; spare: PathParams } {
  const fail = (problem: string): never => failLink(name, pattern, problem);
  const entries = Object.entries(params).filter(([key, value]) => value != null && key !== MOUNTED);
  const given = new Map<string, string[]>();
  for (const key of pattern.names) {
    const items = toArray<unknown>(Object.hasOwn(params, key) ? params[key] : undefined);
    if (key === 'format' && items.some(isRecord)) continue;
    const refuse = (item: unknown): never =>
      fail(`was given ${key}: ${show(item)}. Use a string or a number.`);
    if (items.length > 0)
      given.set(
        key,
        items.map((item) => formatScalar(item) ?? refuse(item)),
      );
  }

  let { path, used } = fillPattern(pattern, handling, given, fail);
  // A format that cannot end this path is an ordinary query parameter.
  const isOptional =
    handling.defaults?.format != null ||
    !pattern.nodes.some((node) => 'name' in node && node.name === 'format');
  if (path === undefined && isOptional && given.delete('format'))
    ({ path, used } = fillPattern(pattern, handling, given, fail));
  if (path === undefined)
    return fail(`does not match ${show(Object.fromEntries(used))}. Check its constraints and formats.`);

  const isSpare = ([key, value]: [string, unknown]): boolean =>
    !(used.has(key) && given.has(key)) && !isDefault(handling, key, toArray(value));
  return { path, spare: Object.fromEntries(entries.filter(isSpare)) };
}

function isDefault({ defaults }: PathHandling, key: string, items: readonly unknown[]): boolean {
  const fallback = formatScalar(defaults?.[key]);
  const texts = items.map(formatScalar);
  return !texts.includes(undefined) && texts.join() === fallback;
}

/** `path` is absent if the route would not read it back as the `used` values. */
function fillPattern(
  pattern: PathPattern,
  handling: PathHandling,
  given: ReadonlyMap<string, readonly string[]>,
  fail: (problem: string) => never,
): { path?: string; used: Map<string, string> } {
  const isGiven = (key: string): boolean =>
    Boolean(given.get(key)?.join('')) && !(key === 'format' && isDefault(handling, key, given.get(key)!));
  const getValue = (key: string): string | undefined =>
    given.get(key)?.join('/') || formatScalar(handling.defaults?.[key]);

  const used = new Map<string, string>();
  const write = (nodes: readonly PathNode[], encode: (value: string) => string): string =>
    nodes
      .map((node) => {
        if (node.kind === 'text') return node.text;
        if (node.kind === 'optional') {
          const names = namesIn(node.nodes);
          const complete = node.nodes.every((each) => !('name' in each) || getValue(each.name));
          return complete && (names.length === 0 || names.some(isGiven)) ? write(node.nodes, encode) : '';
        }
        const value = getValue(node.name) || fail(`needs the parameter "${node.name}".`);
        used.set(node.name, value);
        const spans = node.kind === 'glob' || pattern.constraints.get(node.name)?.spans;
        return node.kind === 'format'
          ? `.${encodeSegment(value)}`
          : spans
            ? value.split('/').map(encode).join('/')
            : encode(value);
      })
      .join('');

  // A value such as "a.json" would lose its end to the format, unless its punctuation is escaped too.
  for (const encode of [encodeSegment, encodeEverything]) {
    const path = (write(pattern.nodes, encode) || '/').replace(/^\/\//, '/%2F').replace(/(?<=.)\/$/, '%2F');
    if (/\/\.\.?(?=\/|$)/.test(path))
      fail('cannot hold "." or ".." as a segment, since clients resolve those away.');
    const read = pattern.match(normalizeRequestPath(path), handling.endings);
    if (read && [...used].every(([key, value]) => decodeURIComponent(read[key] ?? '') === value))
      return { path, used };
  }
  return { used };
}

/** Returns undefined for a value that has no string form in a URL. */
export function formatScalar(value: unknown): string | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value)
    ? wellFormed(String(value))
    : undefined;
}
