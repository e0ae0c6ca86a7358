import type { Engine } from '../../route-set/engine.js';
import type { VersionTable } from '../../table/tables.js';

/**
 * Runs `work` with the routes' clock set back to just before any current brownout of a version or of its
 * routes. The version is served again after a brownout, so its responses still matter, and a check must not
 * depend on the hour.
 */
export async function withoutBrownouts<Value>(
  { engine, table }: { engine: Engine; table: VersionTable },
  work: () => Promise<Value>,
): Promise<Value> {
  // The latest first, so that stepping out of one brownout and into the one before it is handled too.
  const brownouts = [
    table.api.getVersionDeclaration(table.version),
    ...table.routes.map(({ route }) => route.scoped),
  ]
    .flatMap(({ lifecycle }) => lifecycle?.brownouts ?? [])
    .sort((a, b) => b.from.getTime() - a.from.getTime());
  const { clock } = engine.config;
  const { now } = clock;
  clock.now = () => {
    let time = now();
    for (const { from, to } of brownouts) if (from <= time && time < to) time = new Date(from.getTime() - 1);
    return time;
  };
  try {
    return await work();
  } finally {
    clock.now = now;
  }
}
