import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';

/**
 * Does some work with the routes' clock held just before any brownout of a version or of its routes. The version
 * will answer again afterwards, so it is owed its answers, and a check must not depend on the hour.
 */
export async function withoutBrownouts<Value>(
  { engine, table }: { engine: Engine; table: VersionTable },
  work: () => Promise<Value>,
): Promise<Value> {
  const windows = [table.api.declared(table.version), ...table.routes.map(({ route }) => route.around)]
    .flatMap(({ lifecycle }) => lifecycle?.brownouts ?? [])
    .sort((a, b) => b.from.getTime() - a.from.getTime());
  const { clock } = engine.drawn;
  const { now } = clock;
  clock.now = () =>
    windows.reduce(
      (time, { from, to }) => (from <= time && time < to ? new Date(from.getTime() - 1) : time),
      now(),
    );
  try {
    return await work();
  } finally {
    clock.now = now;
  }
}
