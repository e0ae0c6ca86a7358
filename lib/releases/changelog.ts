import type { Diff, Difference } from './diff.js';

/** A diff as headed lists. */
export function sectionsOf({ differences }: Diff): { title: string; entries: Difference[] }[] {
  return [
    { title: 'Breaking changes', entries: differences.filter(({ breaking }) => breaking) },
    { title: 'Additive changes', entries: differences.filter(({ breaking }) => !breaking) },
  ].filter(({ entries }) => entries.length > 0);
}

export const sentenceOf = ({ message, advice }: Difference): string =>
  advice ? `${message} ${advice}` : message;

export function recommendationOf({ bump, nextVersion }: Diff): string {
  if (bump === 'none') return 'Nothing differs, so no new version is needed.';
  if (nextVersion) return `Next semantic version: ${nextVersion} (${bump}).`;
  return bump === 'major'
    ? 'This is a major change, so it needs a new version.'
    : 'This is a minor change, so it can stay in the same version.';
}

const escapeMarkdown = (text: string): string =>
  text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&|~#]|^[-+]|(?<=^\d+)[.)]/g, '\\$&');

export function toMarkdown(diff: Diff): string {
  const item = (entry: Difference): string =>
    `- ${entry.route ? `**${escapeMarkdown(entry.route)}**: ` : ''}${escapeMarkdown(sentenceOf(entry))}`;
  const sections = sectionsOf(diff).map(
    ({ title, entries }) => `## ${title}\n\n${entries.map(item).join('\n')}`,
  );
  return `${[`# Moving from version ${escapeMarkdown(diff.from)} to ${escapeMarkdown(diff.to)}`, ...sections, recommendationOf(diff)].join('\n\n')}\n`;
}
