// Compares who can reach a route, and until when: its credentials, its hosts and its sunset.
import type { RouteSnapshot } from '../../snapshots/snapshot-format.js';
import { without } from '../collections.js';
import { additive, breaking, changed, type Difference } from '../difference.js';

/**
 * Whether every client that met the `older` security requirements meets the `newer` ones. By the rules before format 3,
 * a scope counted for every scheme of its requirement.
 */
export function admitsSameClients(
  older: RouteSnapshot,
  newer: RouteSnapshot,
  hasOlderRules: boolean,
): boolean {
  const listCredentials = ([scheme, scopes]: [string, readonly string[]]): string[] =>
    hasOlderRules ? [scheme, ...scopes] : [scheme, ...scopes.map((scope) => JSON.stringify([scheme, scope]))];
  const listAlternatives = ({ security }: RouteSnapshot): string[][] =>
    (security?.length ? security : [{}]).map((requirement) =>
      Object.entries(requirement).flatMap(listCredentials),
    );
  return listAlternatives(older).every((had) =>
    listAlternatives(newer).some((needs) => needs.every((each) => had.includes(each))),
  );
}

export function diffAccess(older: RouteSnapshot, newer: RouteSnapshot, hasOlderRules: boolean): Difference[] {
  const differences: Difference[] = [];
  if (!admitsSameClients(older, newer, hasOlderRules))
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
