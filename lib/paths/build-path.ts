import { show } from '../errors/wording.js';
import { toList } from '../values.js';
import { MOUNTED, type PathPattern } from './path-pattern.js';
import { namesIn, normalizeRequestPath, type PathNode } from './path-syntax.js';

type Scalar = string | number | bigint | boolean;

/** Values for a route's parameters. Those that its path has no place for become the query. */
export type PathParams = Readonly<Record<string, Scalar | Date | readonly Scalar[] | null | undefined>>;

/** Percent-encodes what would end a path segment or change its meaning. */
export const encodeSegment = (value: string): string =>
  encodeURIComponent(wellFormed(value)).replace(/%(?:2[46BC]|3[ABD]|40)/g, decodeURIComponent);

export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '\ufffd');

const encodeEverything = (value: string): string =>
  encodeURIComponent(wellFormed(value)).replace(
    /[.~_!*'()-]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );

/** The path that a route would read back as these parameters, and the query of those left over. */
export function buildPath(
  name: string,
  pattern: PathPattern,
  handling: { defaults: Readonly<Record<string, unknown>> | undefined; endings: readonly string[] },
  params: PathParams,
): { path: string; query: URLSearchParams } {
  const fail = (problem: string): never => {
    throw new TypeError(
      `The route "${name}" (${pattern.path.replace(`(/*${MOUNTED})`, '') || '/'}) ${problem}`,
    );
  };
  const given = new Map<string, string[]>();
  for (const [key, value] of Object.entries(params)) {
    if (value != null)
      given.set(
        key,
        toList<Scalar | Date>(value).map(
          (item) => textOf(item) ?? fail(`was given ${key}: ${show(item)}. Use a string or a number.`),
        ),
      );
  }
  const isDefault = (key: string): boolean => given.get(key)?.join() === textOf(handling.defaults?.[key]);
  const isGiven = (key: string): boolean =>
    Boolean(given.get(key)?.join('')) && !(key === 'format' && isDefault(key));
  const valueOf = (key: string): string | undefined =>
    given.get(key)?.join('/') || textOf(handling.defaults?.[key]);

  const used = new Map<string, string>();
  const write = (nodes: readonly PathNode[], encode: (value: string) => string): string =>
    nodes
      .map((node) => {
        if (node.kind === 'text') return node.text;
        if (node.kind === 'optional') {
          const names = namesIn(node.nodes);
          const complete = node.nodes.every((each) => !('name' in each) || valueOf(each.name));
          return complete && (names.length === 0 || names.some(isGiven)) ? write(node.nodes, encode) : '';
        }
        const value = valueOf(node.name) || fail(`needs the parameter "${node.name}".`);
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
    if (read && [...used].every(([key, value]) => decodeURIComponent(read[key] ?? '') === value)) {
      const spare = [...given].filter(([key]) => !used.has(key) && !isDefault(key) && key !== MOUNTED);
      return {
        path,
        query: new URLSearchParams(
          spare.flatMap(([key, values]) => values.map((value): [string, string] => [key, value])),
        ),
      };
    }
  }
  return fail(`does not match ${show(Object.fromEntries(used))}. Check its constraints and formats.`);
}

function textOf(value: unknown): string | undefined {
  if (value instanceof Date) return value.toISOString();
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value)
    ? wellFormed(String(value))
    : undefined;
}
