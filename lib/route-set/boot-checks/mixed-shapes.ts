import { getShapeKey } from '../../dsl/check-contract.js';
import type { DefinedChange } from '../../payloads/changes/change.js';
import type { Contract } from '../../payloads/contract.js';
import type { Api } from '../../table/api.js';
import { formatRoute } from '../../table/route.js';
import { isVersioned, type ServedRoute } from '../../table/tables.js';
import { remember, toArray } from '../../json/values.js';
import { CHANGE } from '../../symbols.js';
import type { Version } from '../../versions/version.js';
import type { Engine } from '../engine.js';
import { convertsOnlyErrors } from './error-changes.js';
import { findContract, ignoreErrors } from './find-contract.js';

const CONTRACT_PARTS = ['request', 'query', 'response'] as const;
type ContractPart = (typeof CONTRACT_PARTS)[number];

/** A part of a route whose shape differs between two versions. */
interface ShapeConflict {
  readonly part: ContractPart;
  readonly served: ServedRoute;
  readonly versions: readonly [Version, Version];
}

/** Warns of changes that receive several shapes of one payload. Each was written for one, and silently misreads the others. */
export async function warnOfMixedShapes(engine: Engine): Promise<string[]> {
  const errorChanges = new Map<DefinedChange, Promise<boolean>>();
  const warnings = new Map<DefinedChange, string>();
  for (const conflict of engine.plan.apis.flatMap((api) => findShapeConflicts(engine, api))) {
    for (const change of conflict.served.changes) {
      if (!expectsOneShape(change, conflict.part) || warnings.has(change)) continue;
      if (conflict.part === 'response' && (await remember(errorChanges, change, convertsOnlyErrors)))
        continue;
      warnings.set(change, formatWarning(change, conflict));
    }
  }
  return [...warnings.values()];
}

const expectsOneShape = (change: DefinedChange, part: ContractPart): boolean =>
  change[part] != null && !change.anyShape;

/** Finds the first conflict for each part of each route that has changes. */
function findShapeConflicts(engine: Engine, api: Api): ShapeConflict[] {
  const changes = api.declaration.versions.flatMap(
    ({ options }) => toArray(options.changes) as DefinedChange[],
  );
  const parts = CONTRACT_PARTS.filter((part) => changes.some((change) => expectsOneShape(change, part)));
  if (parts.length === 0) return [];

  const firstSeen = new Map<string, { shapeKey: string; version: Version }>();
  const conflicts = new Map<string, ShapeConflict>();
  for (const table of engine.tables.filter(isVersioned)) {
    if (table.api !== api) continue;
    const { version } = table;
    for (const served of table.routes) {
      const contract = served.changes.length > 0 ? findContract(engine, served, version) : undefined;
      if (!contract) continue;
      for (const part of parts) {
        const key = `${part} ${served.verbs.join()} ${served.route.pattern.shape}`;
        const shapeKey = conflicts.has(key) ? undefined : findShapeKey(contract, part, version);
        if (!shapeKey) continue;
        const first = firstSeen.get(key);
        if (!first) firstSeen.set(key, { shapeKey, version });
        else if (first.shapeKey !== shapeKey)
          conflicts.set(key, { part, served, versions: [first.version, version] });
      }
    }
  }
  return [...conflicts.values()];
}

function findShapeKey(
  { response, responses, view, ...requests }: Contract,
  part: ContractPart,
  version: Version,
): string | undefined {
  return ignoreErrors(() => {
    if (part !== 'response') return requests[part] ? getShapeKey(requests[part], version) : '';
    const otherKeys = Object.values(responses ?? {}).map((each) => (each ? getShapeKey(each, version) : ''));
    return (response ? getShapeKey(response, version, view) : '') + otherKeys.join();
  });
}

function formatWarning(change: DefinedChange, { part, served, versions }: ShapeConflict): string {
  const steps =
    part === 'response' ? 'downgrade() in the presenter' : '"renamed" or "upgrade" in the request';
  return (
    `${change[CHANGE].location.toString()}: The change "${change.description}" meets more than one shape: the ${part} of ${formatRoute(served.route, served.verbs)} differs between versions ${versions.join(' and ')}. ` +
    `Write it as a step, with ${steps}, or add anyShape: true if it suits them all.`
  );
}
