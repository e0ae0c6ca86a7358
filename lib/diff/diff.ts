import { isBreaking } from '../payloads/changes/older-schemas.js';
import { requireBoot } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { RouteSet } from '../route-set/route-set.js';
import { changesAfter } from '../table/changes.js';
import type { VersionTable } from '../table/tables.js';
import { toVersion, type VersionLike } from '../versions/version.js';
import { additive, breaking, found, onRoute, paired, type Difference, type Found } from './difference.js';
import { shapeOfTemplate } from '../operations/operations.js';
import { PayloadDiff } from './payload-diff.js';
import { describeStep } from '../snapshots/payload-steps.js';
import { diffRoute, diffWebhook } from './route-diff.js';
import { buildSnapshot } from '../snapshots/build-snapshot.js';
import type { RouteSnapshot, Snapshot } from '../snapshots/snapshot-format.js';

/** What changes for a client that moves from one version to another. */
export interface Diff {
  readonly from: string;
  readonly to: string;
  readonly differences: readonly Difference[];
  /** The kind of release that these differences call for. What may be breaking counts as major. */
  readonly bump: 'major' | 'minor' | 'none';
  /** The semantic version that follows `from`. It is `null` for dates and names, and when nothing differs. */
  readonly nextVersion: string | null;
}

/** Compares two versions' routes and contracts. */
export async function diff(
  routes: RouteSet,
  from: VersionLike,
  to: VersionLike,
  { api }: { api?: string } = {},
): Promise<Diff> {
  const engine = await requireBoot(routes).ready();
  return diffTables(engine, engine.getTable({ version: from, api }), engine.getTable({ version: to, api }));
}

export function diffTables(engine: Engine, from: VersionTable, to: VersionTable): Diff {
  return diffSnapshots(buildSnapshot(engine, from), buildSnapshot(engine, to), describedChanges(from, to));
}

/** The changes that a client meets between two versions, in their authors' words. */
export function describedChanges(from: VersionTable, to: VersionTable): Difference[] {
  const ahead = changesAfter(to.api, to.version);
  return changesAfter(from.api, from.version)
    .filter((change) => !ahead.includes(change))
    .map((change) => ({
      route: null,
      ...found(isBreaking(change) ? 'breaking' : 'additive', change.description),
    }));
}

export function diffSnapshots(older: Snapshot, newer: Snapshot, described: readonly Difference[] = []): Diff {
  const payloads = new PayloadDiff(older, newer);
  const routes = pairRoutes(older, newer).flatMap(([route, a, b]) =>
    onRoute(route, diffOperation(route, a, b, payloads)),
  );
  return toDiff(older, newer, [...described, ...crossedSteps(older, newer), ...routes]);
}

export function toDiff(older: Snapshot, newer: Snapshot, differences: readonly Difference[]): Diff {
  const isMajor = differences.some(({ verdict }) => verdict !== 'additive');
  const bump = isMajor ? 'major' : differences.length > 0 ? 'minor' : 'none';
  const { kind, parts } = toVersion(older.version);
  const [major = 0, minor = 0] = parts;
  const next = isMajor ? `${major + 1}.0.0` : `${major}.${minor + 1}.0`;
  return {
    from: older.version,
    to: newer.version,
    differences,
    bump,
    nextVersion: kind === 'number' && bump !== 'none' ? next : null,
  };
}

type Pair = [route: string, older: RouteSnapshot | undefined, newer: RouteSnapshot | undefined];

/** The routes and webhooks of two snapshots side by side. The names of a path's parameters do not count. */
export function pairRoutes(older: Snapshot, newer: Snapshot): Pair[] {
  const byShape = ({ routes }: Snapshot): Record<string, string> =>
    Object.fromEntries(Object.keys(routes).map((key) => [shapeOfTemplate(key), key]));
  return [
    ...paired(byShape(older), byShape(newer)).map(([, a, b]): Pair => [
      (a ?? b)!,
      older.routes[a ?? ''],
      newer.routes[b ?? ''],
    ]),
    ...paired(older.webhooks, newer.webhooks).map(([name, a, b]): Pair => [`webhook ${name}`, a, b]),
  ];
}

export function diffOperation(
  route: string,
  older: RouteSnapshot | undefined,
  newer: RouteSnapshot | undefined,
  payloads: PayloadDiff,
): Found[] {
  if (route.startsWith('webhook ')) return diffWebhook(older, newer, payloads);
  if (older && newer) return diffRoute(older, newer, payloads);
  return [older ? breaking('The route is removed.', 'Stop calling it.') : additive('The route is new.')];
}

/** The steps that one version's clients go through and the other's do not. */
function crossedSteps(older: Snapshot, newer: Snapshot): Difference[] {
  const crossed = (from: Snapshot, to: Snapshot): Difference[] =>
    pairRoutes(from, to).flatMap(([route, a, b]) => {
      const steps = (b && a?.steps) ?? [];
      return (
        steps
          .filter((step) => toVersion(to.version).atLeast(step.version))
          // A bare rename is in the schemas' differences already.
          .filter(({ description, upgrade, downgrade }) => description ?? upgrade ?? downgrade)
          .map((step) => ({
            route,
            ...breaking(describeStep(step)),
            payload: { name: step.payload, message: describeStep(step) },
          }))
      );
    });
  return [...crossed(older, newer), ...crossed(newer, older)];
}
