import { additive, breaking, changed, paired, without, type Found } from './difference.js';
import { worded, type PayloadDiff } from './payload-diff.js';
import type { RouteSnapshot } from '../snapshots/snapshot-format.js';

const ANY_OBJECT = { type: 'object' };

/** What differs for a client of one route. */
export function diffRoute(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Found[] {
  const params = Object.entries(older.params ?? {}).flatMap(([name, schema], i) =>
    payloads.input
      .compare(schema, Object.values(newer.params ?? {})[i])
      .map((each) => worded([`Path parameter "${name}"`, ''], each)),
  );
  return [
    ...params,
    ...diffInput(older, newer, payloads),
    ...diffOutput(older, newer, payloads),
    ...diffAccess(older, newer),
  ];
}

export function diffInput(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Found[] {
  const parts = [
    ['query', ['The query', 'Query parameter']],
    ['body', ['The request body', 'Request field']],
  ] as const;
  // A route with no contract took any object, as far as anyone can tell.
  const findings = parts.flatMap(([part, words]) =>
    newer[part]
      ? payloads.taken(words, older[part] ?? ANY_OBJECT, newer[part], [
          older.takes?.[part],
          newer.takes?.[part],
        ])
      : [],
  );
  if (parts.some(([part]) => older[part] && !newer[part]))
    findings.push(breaking('The input no longer has a contract.', 'Check what it takes now.'));
  if (older.optionalBody && newer.body && !newer.optionalBody)
    findings.push(breaking('The request body is now required.', 'Send it.'));
  return findings;
}

export function diffOutput(older: RouteSnapshot, newer: RouteSnapshot, payloads: PayloadDiff): Found[] {
  const findings: Found[] = [];
  if (older.status !== undefined && older.status !== newer.status) {
    const message = `The success status changes from ${older.status} to ${newer.status ?? 'an unstated one'}.`;
    findings.push(breaking(message, 'Accept the new status.'));
  }
  for (const [key, a, b] of [
    ['response', older.response, newer.response] as const,
    ...paired(older.responses, newer.responses),
  ]) {
    const isMain = key === 'response';
    const words = isMain
      ? (['The response', 'Response field'] as const)
      : ([`The ${key} response`, `Field of the ${key} response`] as const);
    if (a && b) findings.push(...payloads.shown(words, a, b, older.shows?.[key], newer.shows?.[key]));
    else if (a) findings.push(breaking(`${words[0]} no longer has a contract.`, 'Check what it gives now.'));
    // Format 1 had no way to say that a route gives a further status.
    else if (b && Number(key) < 400 && older.status !== undefined && older.to)
      findings.push(breaking(`The route may now answer ${key}.`, 'Handle that status.'));
    else if (b) findings.push(additive(`${words[0]} now has a contract.`));
  }
  return findings;
}

/** Whether every client that met the `older` requirements meets the `newer` ones. */
export function admitsAll(older: RouteSnapshot, newer: RouteSnapshot): boolean {
  const waysOf = ({ security }: RouteSnapshot): string[][] =>
    (security?.length ? security : [{}]).map((way) => Object.entries(way).flat(2));
  return waysOf(older).every((had) =>
    waysOf(newer).some((needs) => needs.every((each) => had.includes(each))),
  );
}

function diffAccess(older: RouteSnapshot, newer: RouteSnapshot): Found[] {
  const findings: Found[] = [];
  if (!admitsAll(older, newer))
    findings.push(breaking('The route needs other credentials.', 'See its security requirements.'));
  if (newer.restricted?.some((limit) => !older.restricted?.includes(limit)))
    findings.push(
      breaking('The route is now limited to some hosts or requests.', 'Check that yours still match.'),
    );
  if (newer.deprecated && !older.deprecated) findings.push(additive('The route is deprecated.'));
  return [...findings, ...diffSunsets('The route', older.sunset, newer.sunset)];
}

/** A route outside an adopted router heeds letter case, ignores a trailing slash and answers on any host. */
const USUAL_MATCHING: NonNullable<RouteSnapshot['matching']> = { anyCase: false, anySlash: true };

export function diffMatching(
  { matching: older = USUAL_MATCHING }: RouteSnapshot,
  { matching: newer = USUAL_MATCHING }: RouteSnapshot,
): Found[] {
  const leniencies = [
    ['anyCase', 'letter case'],
    ['anySlash', 'a trailing slash'],
  ] as const;
  const findings = leniencies
    .filter(([key]) => older[key] !== newer[key])
    .map(([key, what]) =>
      older[key]
        ? breaking(`Its path no longer ignores ${what}.`)
        : additive(`Its path now ignores ${what}.`),
    );
  if (newer.hosts && (!older.hosts || without(older.hosts, newer.hosts).length > 0))
    findings.push(breaking(`It now answers only on ${newer.hosts.join(', ')}.`));
  else if (older.hosts && (!newer.hosts || without(newer.hosts, older.hosts).length > 0))
    findings.push(changed(`It is no longer limited to ${older.hosts.join(', ')}.`));
  return findings;
}

export function diffWebhook(
  older: RouteSnapshot | undefined,
  newer: RouteSnapshot | undefined,
  payloads: PayloadDiff,
): Found[] {
  if (!older || !newer)
    return [
      older ? breaking('The webhook is removed.', 'Stop expecting it.') : additive('The webhook is new.'),
    ];
  return payloads.shown(
    ['The payload', 'Field'],
    older.response!,
    newer.response!,
    older.shows?.response,
    newer.shows?.response,
  );
}

export function diffSunsets(subject: string, older: string | undefined, newer: string | undefined): Found[] {
  if (newer === undefined || (older !== undefined && newer >= older)) return [];
  const when = `${subject} has its sunset on ${newer.slice(0, 10)}`;
  return [
    older === undefined
      ? additive(`${when}.`)
      : breaking(`${when}, and not on ${older.slice(0, 10)}.`, 'Move off it sooner.'),
  ];
}
