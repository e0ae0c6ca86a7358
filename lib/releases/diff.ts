import { isBreaking } from '../payloads/changes/older-schemas.js';
import { memberOf } from '../payloads/map-path.js';
import { requireBoot } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { RouteSet } from '../route-set/route-set.js';
import { changesAfter } from '../table/changes.js';
import type { VersionTable } from '../table/tables.js';
import { toVersion, type VersionLike } from '../versions/version.js';
import { shapeOfTemplate } from './operations.js';
import { describeStep, type StepSnapshot } from './payload-steps.js';
import { SchemaDiff, type SchemaDifference } from './schema-diff.js';
import { snapshotOf, type RouteSnapshot, type Snapshot } from './snapshot.js';

/** One line of a changelog. */
export interface Difference {
  /** Such as `GET /api/posts/{id}`. It is `null` for what is not about one route. */
  readonly route: string | null;
  readonly breaking: boolean;
  readonly message: string;
  /** What a client has to do about it. */
  readonly advice?: string;
}

/** What changes for a client that moves from one version to another. */
export interface Diff {
  readonly from: string;
  readonly to: string;
  readonly differences: readonly Difference[];
  /** The kind of release that these differences call for. */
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
  return diffTables(engine, engine.tableOf({ version: from, api }), engine.tableOf({ version: to, api }));
}

export function diffTables(engine: Engine, from: VersionTable, to: VersionTable): Diff {
  return diffSnapshots(snapshotOf(engine, from), snapshotOf(engine, to), describedChanges(from, to));
}

/** The changes that a client meets between two versions, in their authors' words. */
export function describedChanges(from: VersionTable, to: VersionTable): Difference[] {
  const ahead = changesAfter(to.api, to.version);
  return changesAfter(from.api, from.version)
    .filter((change) => !ahead.includes(change))
    .map((change) => ({
      route: null,
      breaking: isBreaking(change),
      message: change.description,
    }));
}

export function diffSnapshots(older: Snapshot, newer: Snapshot, described: readonly Difference[] = []): Diff {
  const [input, output] = (['input', 'output'] as const).map(
    (direction) => new SchemaDiff(direction, older, newer),
  ) as [SchemaDiff, SchemaDiff];
  const [was, is] = [older, newer].map(
    ({ routes }) => new Map(Object.keys(routes).map((key) => [shapeOfTemplate(key), key])),
  ) as [Map<string, string>, Map<string, string>];
  const differences = [...described, ...crossedSteps(older, newer)];
  for (const [shape, route] of was) {
    const kept = is.get(shape);
    const found =
      kept === undefined
        ? [breaking('The route is removed.', 'Stop calling it.')]
        : diffRoute(older.routes[route]!, newer.routes[kept]!, input, output);
    differences.push(...found.map((each) => ({ route, ...each })));
  }
  for (const [shape, route] of is)
    if (!was.has(shape)) differences.push({ route, ...additive('The route is new.') });
  for (const name of new Set([older, newer].flatMap(({ webhooks }) => Object.keys(webhooks ?? {})))) {
    const [a, b] = [older, newer].map(
      ({ webhooks }) => memberOf(webhooks, name) as RouteSnapshot | undefined,
    );
    const found =
      a && b
        ? worded('The payload', 'Field', output.compare(a.response, b.response))
        : [a ? breaking('The webhook is removed.', 'Stop expecting it.') : additive('The webhook is new.')];
    differences.push(...found.map((each) => ({ route: `webhook ${name}`, ...each })));
  }

  const bump = differences.some((each) => each.breaking) ? 'major' : differences.length ? 'minor' : 'none';
  const { kind, parts } = toVersion(older.version);
  const [major = 0, minor = 0] = parts;
  const nextVersion =
    kind !== 'number' || bump === 'none'
      ? null
      : bump === 'major'
        ? `${major + 1}.0.0`
        : `${major}.${minor + 1}.0`;
  return { from: older.version, to: newer.version, differences, bump, nextVersion };
}

/** The steps that one version's clients go through and the other's do not. */
function crossedSteps(older: Snapshot, newer: Snapshot): Difference[] {
  const crossed = (from: Snapshot, to: Snapshot): StepSnapshot[] =>
    [...Object.values(from.routes), ...Object.values(from.webhooks ?? {})]
      .flatMap(({ steps = [] }) => steps)
      .filter(({ version }) => toVersion(to.version).atLeast(version));
  const messages = [...crossed(older, newer), ...crossed(newer, older)].map(describeStep);
  return [...new Set(messages)].map((message) => ({ route: null, breaking: true, message }));
}

type Finding = Omit<Difference, 'route'>;

const breaking = (message: string, advice: string): Finding => ({ breaking: true, message, advice });
const additive = (message: string): Finding => ({ breaking: false, message });

const worded = (whole: string, part: string, found: readonly SchemaDifference[]): Finding[] =>
  found.map(({ path, what, ...rest }) => ({
    message: `${path ? `${part} "${path}"` : whole} ${what}.`,
    ...rest,
  }));

function diffRoute(
  older: RouteSnapshot,
  newer: RouteSnapshot,
  input: SchemaDiff,
  output: SchemaDiff,
): Finding[] {
  const findings = Object.entries(older.params ?? {}).flatMap(([name, schema], i) =>
    worded(`Path parameter "${name}"`, '', input.compare(schema, Object.values(newer.params ?? {})[i])),
  );
  // A route with no contract took any object, as far as anyone can tell.
  const anyObject = { type: 'object' };
  if (newer.query)
    findings.push(
      ...worded('The query', 'Query parameter', input.compare(older.query ?? anyObject, newer.query)),
    );
  if (newer.body)
    findings.push(
      ...worded('The request body', 'Request field', input.compare(older.body ?? anyObject, newer.body)),
    );
  if ((older.query && !newer.query) || (older.body && !newer.body))
    findings.push(breaking('The input no longer has a contract.', 'Check what it takes now.'));

  if (older.status !== undefined && older.status !== newer.status) {
    findings.push(
      breaking(
        `The success status changes from ${older.status} to ${newer.status ?? 'an unstated one'}.`,
        'Accept the new status.',
      ),
    );
  }
  if (older.response && newer.response)
    findings.push(
      ...worded('The response', 'Response field', output.compare(older.response, newer.response)),
    );
  else if (older.response)
    findings.push(breaking('The response no longer has a contract.', 'Check what it gives now.'));
  else if (newer.response) findings.push(additive('The response now has a contract.'));

  for (const status of new Set([older, newer].flatMap(({ responses }) => Object.keys(responses ?? {})))) {
    const [a, b] = [older.responses?.[status], newer.responses?.[status]];
    if (a && b)
      findings.push(
        ...worded(`The ${status} response`, `Field of the ${status} response`, output.compare(a, b)),
      );
    else if (a)
      findings.push(breaking(`The ${status} response no longer has a contract.`, 'Check what it gives now.'));
    else if (older.status !== undefined && Number(status) < 400)
      findings.push(breaking(`The route may now answer ${status}.`, 'Handle that status.'));
    else findings.push(additive(`The ${status} response now has a contract.`));
  }

  const [before, after] = [older, newer].map(({ security }) =>
    (security?.length ? security : [{}]).map((way) => Object.entries(way).flat(2)),
  );
  if (!before!.every((had) => after!.some((needs) => needs.every((each) => had.includes(each))))) {
    findings.push(breaking('The route needs other credentials.', 'See its security requirements.'));
  }
  if (newer.restricted?.some((limit) => !older.restricted?.includes(limit)))
    findings.push(
      breaking('The route is now limited to some hosts or requests.', 'Check that yours still match.'),
    );
  if (newer.deprecated && !older.deprecated) findings.push(additive('The route is deprecated.'));
  return [...findings, ...diffSunsets('The route', older.sunset, newer.sunset)];
}

export function diffSunsets(
  subject: string,
  older: string | undefined,
  newer: string | undefined,
): Finding[] {
  if (newer === undefined || (older !== undefined && newer >= older)) return [];
  const when = `${subject} has its sunset on ${newer.slice(0, 10)}`;
  return [
    older === undefined
      ? additive(`${when}.`)
      : breaking(`${when}, and not on ${older.slice(0, 10)}.`, 'Move off it sooner.'),
  ];
}
