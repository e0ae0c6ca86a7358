/** Puts the names in lower case, turns the values into strings, and drops the headers that have no value. */
export function normalizeHeaders(
  headers: Readonly<Record<string, string | undefined>>,
): Record<string, string> {
  const present = Object.entries(headers).filter(([, value]) => value != null);
  return Object.fromEntries(present.map(([name, value]) => [name.toLowerCase(), String(value)]));
}
