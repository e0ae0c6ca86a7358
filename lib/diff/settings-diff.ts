import { formatList } from '../errors/wording.js';
import { additive, breaking, changed, found, isSame, paired, without, type Found } from './difference.js';
import type { Dates, RouteSnapshot, Settings } from '../snapshots/snapshot-format.js';

/** How the API around a version differs from its record. */
export function diffSettings(older: Settings, newer: Settings): Found[] {
  const findings: Found[] = [];
  const hadDefaultClients = older.default !== false && older.missingVersion !== 'reject';
  if (older.default !== newer.default) {
    if (older.default === false)
      findings.push(
        additive(
          newer.default === true
            ? 'It is now the default version.'
            : 'The default version now follows the latest.',
        ),
      );
    else if (older.default === 'latest')
      findings.push(changed('The default version no longer follows the latest.'));
    else
      findings.push(
        found(
          hadDefaultClients ? 'breaking' : 'changed',
          'It is no longer the default version.',
          'Name the version.',
        ),
      );
  }
  for (const alias of without(older.aliases, newer.aliases))
    findings.push(breaking(`The alias "${alias}" no longer names it.`, 'Name the version.'));
  for (const alias of without(newer.aliases, older.aliases))
    findings.push(additive(`The alias "${alias}" now names it.`));

  for (const policy of ['missingVersion', 'unknownVersion'] as const) {
    const [was, is] = [older[policy], newer[policy]];
    const verdict =
      was === 'reject' ? 'additive' : is === 'reject' && older.default !== false ? 'breaking' : 'changed';
    if (was !== is) findings.push(found(verdict, `${policy} changes from '${was}' to '${is}'.`));
  }
  if (older.redirectStatus && newer.redirectStatus && older.redirectStatus !== newer.redirectStatus)
    findings.push(changed(`redirectStatus changes from ${older.redirectStatus} to ${newer.redirectStatus}.`));
  if (older.pinnedVersion !== newer.pinnedVersion)
    findings.push(
      older.pinnedVersion
        ? breaking('pinnedVersion is gone.', 'Name the version.')
        : changed('pinnedVersion is new.'),
    );
  if (older.reportVersions !== newer.reportVersions)
    findings.push(
      older.reportVersions
        ? breaking('The lists of versions are no longer sent.')
        : additive('The lists of versions are now sent.'),
    );

  if (older.formats[0] !== newer.formats[0])
    findings.push(
      breaking(
        `The default format changes from ${older.formats[0]} to ${newer.formats[0]}.`,
        'Ask for the format.',
      ),
    );
  findings.push(...diffLists('format', older.formats, newer.formats));

  if (older.renderError && newer.renderError && older.renderError !== newer.renderError)
    findings.push(changed('The code of renderError is edited.'));
  else if (older.renderError !== newer.renderError)
    findings.push(
      breaking(
        `Errors are ${newer.renderError ? 'no longer' : 'now'} problem documents.`,
        'Read the new format.',
      ),
    );
  return findings;
}

export function diffLists(
  noun: string,
  older: readonly string[] = [],
  newer: readonly string[] = [],
): Found[] {
  const [lost, gained] = [without(older, newer), without(newer, older)];
  return [
    ...(lost.length > 0
      ? [breaking(`The ${noun} ${formatList(lost)} is no longer served.`, 'Use another.')]
      : []),
    ...(gained.length > 0 ? [additive(`The ${noun} ${formatList(gained, 'and')} is new.`)] : []),
  ];
}

export const isPast = (date: string | undefined, now: Date): boolean =>
  date !== undefined && new Date(date) <= now;

export const isRetiredAt = ({ sunset, afterSunset }: Dates, now: Date): boolean =>
  afterSunset !== 'serve' && isPast(sunset, now);

/** A client is owed notice, so an ending that is already here and was never recorded is a break. */
export function diffEndings(subject: string, older: Dates, newer: Dates, now: Date): Found[] {
  const findings = without(newer.brownouts, older.brownouts)
    .filter((window) => !isPast(window.split('/')[1], now))
    .map((window) => changed(`${subject} has a new brownout, from ${window.replace('/', ' to ')}.`));
  const wasAnnounced = isPast(older.sunset, now) ? older.afterSunset !== 'serve' : older.sunset !== undefined;
  if (isRetiredAt(newer, now) && !wasAnnounced) {
    const message = `${subject} is retired, since ${newer.sunset!.slice(0, 10)}, and its snapshot gave no notice of that.`;
    findings.push(older.sunset ? changed(message) : breaking(message, 'Move off it.'));
  } else if (older.afterSunset && newer.sunset && !newer.afterSunset)
    findings.push(changed(`${subject} will no longer be served after its sunset.`));
  return findings;
}

const PARSING = {
  json: true,
  urlencoded: true,
  text: true,
  multipart: false,
  jsonLimit: '1mb',
  formLimit: '56kb',
  textLimit: '56kb',
};

export function diffParsing(older: RouteSnapshot['parsing'], newer: RouteSnapshot['parsing']): Found[] {
  if (older === false || newer === false)
    return older === newer ? [] : [changed(`The body is ${newer === false ? 'no longer' : 'now'} parsed.`)];
  return paired<unknown>({ ...PARSING, ...older }, { ...PARSING, ...newer }).flatMap(([name, was, is]) => {
    // For a kind of body, on is more than off. The order of other values means nothing.
    const growth = /^(?:json|urlencoded|text|multipart|max.*|.*Limit)$/.test(name)
      ? sizeOf(is) - sizeOf(was)
      : NaN;
    if (isSame(was, is) || growth === 0) return [];
    const verdict = growth > 0 ? 'additive' : growth < 0 ? 'breaking' : 'changed';
    return found(
      verdict,
      `The body option ${name} changes from ${JSON.stringify(was) ?? 'its default'} to ${JSON.stringify(is) ?? 'its default'}.`,
    );
  });
}

function sizeOf(limit: unknown): number {
  const [, amount, unit = ''] = /^([\d.]+) *([kmgt]?)b$/i.exec(String(limit)) ?? [];
  return amount ? Number(amount) * 1024 ** ' kmgt'.indexOf(unit.toLowerCase() || ' ') : Number(limit);
}
