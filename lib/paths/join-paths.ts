/** One leading slash, none trailing or doubled, and each slash inside the optional group that it starts. */
function normalizePath(path: string): string {
  const tidy = `/${path.split('/').filter(Boolean).join('/')}`;
  if (!tidy.includes('(')) return tidy;
  const grouped = tidy.replace(/\/(\(+)\/?/g, '$1/');
  // A path that is optional from end to end still has to match "/".
  const allOptional = /^\(+[^)]+\)(?:\(+\/:[^)]+\))*$/.test(grouped);
  return allOptional ? grouped.replace(/^(\(+)\//, '/$1') : grouped;
}

export const joinPaths = (outer: string, inner: string | null | undefined): string =>
  normalizePath(`${outer}/${inner ?? ''}`);

export const joinModules = (...modules: (string | null | undefined)[]): string =>
  modules.filter(Boolean).join('/');

/** Percent-encodes what cannot stand in a URL, and keeps the escapes that are already there. */
export function escapePath(path: string): string {
  return path.replace(/%[\da-f]{2}|[^\w.!~*'();/?:@&=+$,[\]-]/giu, (text) =>
    text.length === 3 ? text.toUpperCase() : encodeURIComponent(text),
  );
}

/** A route's whole path, with the ending that its `format` option asks for. */
export function routePath(path: string, format: unknown): string {
  if (path.includes('\ufffd'))
    throw new TypeError(`The path ${path} has a character that could not be read. Save this file as UTF-8.`);
  const normal = normalizePath(escapePath(path));
  if (format === true) return `${normal}.:format`;
  return format === false || /(?:\(\.:format\)+|\.:format|\/)$/.test(normal) ? normal : `${normal}(.:format)`;
}
