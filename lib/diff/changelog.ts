import { remember } from '../json/values.js';
import type { Diff } from './diff.js';
import type { Difference, Verdict } from './difference.js';

/** One thing that differs, said once however many routes it touches. */
export interface ChangelogEntry {
  readonly verdict: Verdict;
  /** Present when it lies in a payload that several routes use. */
  readonly payload: string | undefined;
  readonly routes: readonly string[];
  readonly message: string;
  readonly advice: string | undefined;
}

/** Gathers the differences that lie in one payload, and with `alike` all that have one message. */
export function groupDifferences(
  differences: readonly Difference[],
  { alike = false } = {},
): ChangelogEntry[] {
  const groups = new Map<unknown, Difference[]>();
  for (const each of differences) {
    const key = each.payload ?? (alike && each.route ? each.message : undefined);
    remember(groups, key === undefined ? each : JSON.stringify([each.verdict, key]), () => []).push(each);
  }
  return [...groups.values()].map((group) => {
    const { verdict, payload, message, advice } = group[0]!;
    const routes = [...new Set(group.flatMap(({ route }) => route ?? []))];
    const shared = group.length > 1 ? payload : undefined;
    return { verdict, payload: shared?.name, routes, message: shared?.message ?? message, advice };
  });
}

const TITLES: Record<Verdict, string> = {
  breaking: 'Breaking changes',
  changed: 'Changes that may break',
  additive: 'Additive changes',
};

/** A diff as headed lists. What lies in one payload stands together, before what belongs to one route. */
export function buildSections({
  differences,
}: Diff): { title: string; verdict: Verdict; entries: ChangelogEntry[] }[] {
  const all = groupDifferences(differences);
  const subjects = [...new Set(all.map(formatSubject))];
  const rank = ({ payload, routes }: ChangelogEntry): number => (routes.length === 0 ? 0 : payload ? 1 : 2);
  all.sort(
    (a, b) =>
      rank(a) - rank(b) ||
      (a.payload ? subjects.indexOf(formatSubject(a)) - subjects.indexOf(formatSubject(b)) : 0),
  );
  return (Object.keys(TITLES) as Verdict[])
    .map((verdict) => ({
      title: TITLES[verdict],
      verdict,
      entries: all.filter((entry) => entry.verdict === verdict),
    }))
    .filter(({ entries }) => entries.length > 0);
}

/** `GET /a`, or `Post (GET /a, GET /b)`. It is empty for what is about no route. */
export const formatSubject = ({ payload, routes }: ChangelogEntry): string =>
  payload ? `${payload} (${routes.join(', ')})` : routes.join(', ');

export const formatSentence = ({ message, advice }: ChangelogEntry): string =>
  advice ? `${message} ${advice}` : message;

export const formatLine = (entry: ChangelogEntry): string =>
  entry.routes.length > 0 ? `${formatSubject(entry)}: ${entry.message}` : entry.message;

export function formatRecommendation({ bump, nextVersion }: Diff): string {
  if (bump === 'none') return 'Nothing differs, so no new version is needed.';
  if (nextVersion) return `Next semantic version: ${nextVersion} (${bump}).`;
  return bump === 'major'
    ? 'This is a major change, so it needs a new version.'
    : 'This is a minor change, so it can stay in the same version.';
}

const escapeMarkdown = (text: string): string =>
  text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&|~#]|^[-+]|(?<=^\d+)[.)]/g, '\\$&');

export function toMarkdown(diff: Diff): string {
  const item = (entry: ChangelogEntry): string => {
    const subject = entry.payload ?? entry.routes[0];
    const routes = entry.payload ? ` (${escapeMarkdown(entry.routes.join(', '))})` : '';
    return `- ${subject ? `**${escapeMarkdown(subject)}**: ` : ''}${escapeMarkdown(formatSentence(entry))}${routes}`;
  };
  const sections = buildSections(diff).map(
    ({ title, entries }) => `## ${title}\n\n${entries.map(item).join('\n')}`,
  );
  return `${[`# Moving from version ${escapeMarkdown(diff.from)} to ${escapeMarkdown(diff.to)}`, ...sections, formatRecommendation(diff)].join('\n\n')}\n`;
}
