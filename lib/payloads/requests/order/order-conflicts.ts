// Finds where `stepOrder: 'version'` and `'nested-first'` could give different results.

import { formatValuePath } from '../../../json/value-path.js';
import { compareVersions, type ParsedVersion } from '../../../versions/version.js';
import { trimWildcards } from '../embeds/embed-position.js';
import { findVersionKeys } from '../mapping/history-keys.js';
import { hasKeys, type KeysAt } from '../mapping/known-keys.js';
import { splits } from '../mapping/splits.js';
import type { RequestEntry } from '../request-entry.js';
import { listRequestSteps } from '../request-parts.js';
import type { RequestStep } from '../request-steps.js';
import type { Part, Stage } from './stages.js';

/** An entry of the parent, and a later step of one of its parts. */
export interface OrderConflict {
  /** The entry's step works on the part, or the entry stops or starts embedding it. */
  readonly kind: 'step' | 'ended' | 'started';
  readonly entry: RequestEntry;
  readonly part: Part;
  readonly step: RequestStep;
}

/** Returns the oldest conflict for one client. `own` is the entry that validates its input. */
export function findOrderConflict(
  stages: readonly Stage[],
  own: RequestEntry,
  client: ParsedVersion,
): OrderConflict | undefined {
  let keys: KeysAt = findVersionKeys(own.shape, client);
  for (const { parts, next: entry, ended, started } of stages) {
    if (!entry) break;
    const { renamed, upgrade } = entry.step ?? {};
    if (upgrade) keys = findVersionKeys(entry.shape, entry.version);
    else if (renamed && entry !== own) keys = renamed.mapKeys(keys);

    const candidates = [
      { kind: 'step', affected: parts.filter(({ path }) => upgrade ?? (renamed && splits(renamed, path))) },
      { kind: 'ended', affected: ended },
      // A part that this client cannot have is no conflict.
      {
        kind: 'started',
        affected: started.filter(({ path }) => hasKeys(keys, trimWildcards(path)) !== false),
      },
    ] as const;
    for (const { kind, affected } of candidates) {
      for (const part of affected) {
        const step = findLaterStep(part, entry.version);
        if (step) return { kind, entry, part, step };
      }
    }
  }
  return undefined;
}

const findLaterStep = ({ embed, since }: Part, version: ParsedVersion): RequestStep | undefined =>
  listRequestSteps(embed.shapeAt(since), since).find((step) => compareVersions(step.version, version) > 0);

/** Says what happens under `'nested-first'`. */
export function describeConflict(name: string, { kind, entry, part, step }: OrderConflict): string {
  const later = `the step of ${step.owner} to version ${step.version.label}`;
  const [path, version] = [`"${formatValuePath(part.path)}"`, entry.version.label];
  const descriptions = {
    step: `The step of ${name} to version ${version} is handed ${path} after ${later} has already converted it.`,
    ended: `${name} stops embedding ${path} in version ${version}, but for older clients ${later} still converts it.`,
    started: `${name} embeds ${path} only from version ${version} on, so for older clients ${later} does not convert it.`,
  };
  return descriptions[kind];
}
