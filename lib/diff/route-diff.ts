// Compares what a client can see of one route or webhook: its input, responses, access and sunset.
import type { RouteSnapshot } from '../snapshots/snapshot-format.js';
import { pairByKey, without } from './collections.js';
import { additive, breaking, changed, type Difference } from './difference.js';
import { addSubject, type PayloadDiff, type Subjects } from './payload-diff.js';
import type { RoutePair } from './route-pairs.js';

const ANY_OBJECT = { type: 'object' };

const SUBJECTS = {
  query: { whole: 'The query', field: 'Query parameter' },
  body: { whole: 'The request body', field: 'Request field' },
  response: { whole: 'The response', field: 'Response field' },
  webhook: { whole: 'The payload', field: 'Field' },
};

const inPart = (part: Difference['part'], differences: readonly Difference[]): Difference[] =>
  differences.map((each) => ({ ...each, part }));

export function diffOperation({ isWebhook, older, newer }: RoutePair, payloads: PayloadDiff): Difference[] {
  if (isWebhook) return diffWebhook(older, newer, payloads);
  if (!older) return [additive('The route is new.')];
  if (!newer) return [breaking('The route is removed.', 'Stop calling it.')];
  return [
    ...diffPathParams(older, newer, payloads),
    ...inPart('input', diffInput(older, newer, payloads)),
    ...inPart('status', diffStatus(older, newer)),
    ...diffResponses(older, newer, payloads),
    ...diffAccess(older, newer),
  ];
}

function diffWebhook(
  older: RouteSnapshot | undefined,
  newer: RouteSnapshot | undefined,
  payloads: PayloadDiff,
): Difference[] {
  if (!older) return [additive('The webhook is new.')];
  if (!newer) return [breaking('The webhook is removed.', 'Stop expecting it.')];
  return payloads.compareResponses(
    SUBJECTS.webhook,
    { schema: older.response!, showing: older.shows?.response },
    { schema: newer.response!, showing: newer.shows?.response },
  );
}

/** Parameters are paired by position, since a client never sees their names. */
function diffPathParams(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Difference[] {
  return Object.entries(older.params ?? {}).flatMap(([name, schema], i) =>
    payloads.input
      .compare(schema, Object.values(newer.params ?? {})[i])
      .map((each) => addSubject({ whole: `Path parameter "${name}"`, field: '' }, each)),
  );
}

function diffInput(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Difference[] {
  const parts = ['query', 'body'] as const;
  const differences = parts.flatMap((part) => {
    const schema = newer[part];
    if (!schema) return [];
    // A route with no contract accepted any object, as far as anyone can tell.
    const was = { schema: older[part] ?? ANY_OBJECT, name: older.takes?.[part] };
    return payloads.compareRequests(SUBJECTS[part], was, { schema, name: newer.takes?.[part] });
  });
  if (parts.some((part) => older[part] && !newer[part]))
    differences.push(breaking('The input no longer has a contract.', 'Check what it takes now.'));
  if (older.optionalBody && newer.body && !newer.optionalBody)
    differences.push(breaking('The request body is now required.', 'Send it.'));
  return differences;
}

function diffStatus({ status: was }: RouteSnapshot, { status: is }: RouteSnapshot): Difference[] {
  if (was === undefined || was === is) return [];
  return [
    breaking(
      `The success status changes from ${was} to ${is ?? 'an unstated one'}.`,
      'Accept the new status.',
    ),
  ];
}

/** Compares the main response, whose key is `response`, and those for further statuses. */
function diffResponses(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Difference[] {
  const responses = [
    ['response', older.response, newer.response] as const,
    ...pairByKey(older.responses, newer.responses),
  ];
  // Format 1, which has no `to`, could not record further statuses.
  const hadKnownStatuses = older.status !== undefined && older.to !== undefined;
  return responses.flatMap(([key, was, is]) => {
    const subjects: Subjects =
      key === 'response'
        ? SUBJECTS.response
        : { whole: `The ${key} response`, field: `Field of the ${key} response` };
    if (was && is) {
      const differences = payloads.compareResponses(
        subjects,
        { schema: was, showing: older.shows?.[key] },
        { schema: is, showing: newer.shows?.[key] },
      );
      return inPart('output', differences);
    }
    if (was)
      return inPart('output', [
        breaking(`${subjects.whole} no longer has a contract.`, 'Check what it returns now.'),
      ]);
    if (!is) return [];
    if (Number(key) < 400 && hadKnownStatuses)
      return inPart('status', [breaking(`The route may now answer ${key}.`, 'Handle that status.')]);
    return inPart('output', [additive(`${subjects.whole} now has a contract.`)]);
  });
}

/** Whether every client that met the `older` security requirements meets the `newer` ones. */
export function admitsSameClients(older: RouteSnapshot, newer: RouteSnapshot): boolean {
  const listAlternatives = ({ security }: RouteSnapshot): string[][] =>
    (security?.length ? security : [{}]).map((requirement) => Object.entries(requirement).flat(2));
  return listAlternatives(older).every((had) =>
    listAlternatives(newer).some((needs) => needs.every((each) => had.includes(each))),
  );
}

function diffAccess(older: RouteSnapshot, newer: RouteSnapshot): Difference[] {
  const differences: Difference[] = [];
  if (!admitsSameClients(older, newer))
    differences.push(breaking('The route needs other credentials.', 'See its security requirements.'));
  if (newer.restricted?.some((limit) => !older.restricted?.includes(limit)))
    differences.push(
      breaking('The route is now limited to some hosts or requests.', 'Check that yours still match.'),
    );
  if (newer.deprecated && !older.deprecated) differences.push(additive('The route is deprecated.'));
  return [...differences, ...diffSunsets('The route', older.sunset, newer.sunset)];
}

/** A route outside an adopted router is case-sensitive, ignores a trailing slash and matches any host. */
const DEFAULT_MATCHING: NonNullable<RouteSnapshot['matching']> = { anyCase: false, anySlash: true };

/** Compares the `sensitive`, `strict` and `host` options of an adopted router. */
export function diffMatching(
  { matching: older = DEFAULT_MATCHING }: RouteSnapshot,
  { matching: newer = DEFAULT_MATCHING }: RouteSnapshot,
): Difference[] {
  const leniencies = [
    ['anyCase', 'letter case'],
    ['anySlash', 'a trailing slash'],
  ] as const;
  const differences = leniencies
    .filter(([key]) => older[key] !== newer[key])
    .map(([key, what]) =>
      older[key]
        ? breaking(`Its path no longer ignores ${what}.`)
        : additive(`Its path now ignores ${what}.`),
    );
  if (newer.hosts && (!older.hosts || without(older.hosts, newer.hosts).length > 0))
    differences.push(breaking(`It now answers only on ${newer.hosts.join(', ')}.`));
  else if (older.hosts && (!newer.hosts || without(newer.hosts, older.hosts).length > 0))
    differences.push(changed(`It is no longer limited to ${older.hosts.join(', ')}.`));
  return differences;
}

export function diffSunsets(
  subject: string,
  older: string | undefined,
  newer: string | undefined,
): Difference[] {
  if (newer === undefined || (older !== undefined && newer >= older)) return [];
  const when = `${subject} has its sunset on ${newer.slice(0, 10)}`;
  return [
    older === undefined
      ? additive(`${when}.`)
      : breaking(`${when}, and not on ${older.slice(0, 10)}.`, 'Move off it sooner.'),
  ];
}
