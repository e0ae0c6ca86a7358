import type { Downgrade } from '../payloads/presenters/declaration.js';
import { withOpenTags } from '../payloads/presenters/variants-schema.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { buildSnapshot } from './build-snapshot.js';
import { computeFingerprint } from './fingerprint.js';
import type { Snapshot } from './snapshot-format.js';

/**
 * Builds a version's snapshot for comparing with a recorded one. In format 2, any downgrade of a union's case left the
 * case's tag out of the schema, so the downgrades that such a file records still do.
 */
export function buildComparableSnapshot(engine: Engine, table: VersionTable, recorded: Snapshot): Snapshot {
  if (recorded.format > 2) return buildSnapshot(engine, table);
  const routes = [...Object.values(recorded.routes), ...Object.values(recorded.webhooks ?? {})];
  const downgrades = routes.flatMap(({ steps = [] }) => steps).filter(({ downgrade }) => downgrade);
  const isRecorded = (step: Downgrade): boolean =>
    downgrades.some(
      ({ version, payload, downgrade }) =>
        version === step.version.label &&
        (payload === step.owner || downgrade === computeFingerprint(step.getChanges)),
    );
  return withOpenTags(isRecorded, () => buildSnapshot(engine, table));
}
