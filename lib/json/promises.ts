const MAX_VISITED = 100_000;

/**
 * Marks a promise that nobody will await as handled, so that its rejection cannot end the process. Other thenables are
 * left alone, because calling `then` may start their work, as it does for a query builder.
 */
export function markHandled<Value>(value: Value): Value {
  if (value instanceof Promise) value.catch(() => {});
  return value;
}

/** Marks every promise inside some data as handled. It calls no getter, because a getter could create more promises. */
export function markAllHandled(data: unknown): void {
  const visited = new Set([data]);
  for (const value of visited) {
    markHandled(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    if (visited.size > MAX_VISITED) continue;
    const children: Iterable<unknown> =
      value instanceof Set || value instanceof Map
        ? value.values()
        : Object.values(Object.getOwnPropertyDescriptors(value)).map((each) => each.value as unknown);
    for (const child of children) if (typeof child === 'object') visited.add(child);
  }
}
