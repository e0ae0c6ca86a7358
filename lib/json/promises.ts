const MAX_VISITED = 100_000;

/** Keeps a promise that nobody will await from ending the process. Another thenable is left, since `then` may start it. */
export function defuse<Value>(value: Value): Value {
  if (value instanceof Promise) value.catch(() => {});
  return value;
}

/** The same for each promise in some data. It calls no getter, since that could make more. */
export function defuseAll(data: unknown): void {
  const visited = new Set([data]);
  for (const value of visited) {
    if (typeof defuse(value) !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    if (visited.size > MAX_VISITED) continue;
    const members: Iterable<unknown> =
      value instanceof Set || value instanceof Map
        ? value.values()
        : Object.values(Object.getOwnPropertyDescriptors(value)).map((each) => each.value as unknown);
    for (const member of members) if (typeof member === 'object') visited.add(member);
  }
}
