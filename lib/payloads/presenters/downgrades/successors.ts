// A key may be shown by one block up to some version, and by another block or presenter from then on. In 'version' order,
// older clients get the later downgrades of that successor too, since the app's rows change for them as well.

import { compareVersions, toVersion, type ParsedVersion, type Version } from '../../../versions/version.js';
import {
  isWithinLimits,
  type Downgrade,
  type FieldDeclaration,
  type FieldDeclarations,
} from '../declaration.js';
import { getNestedKey, listNestedSteps } from './nested-keys.js';

export interface Successor {
  readonly field: FieldDeclaration;
  /** Only its downgrades after this version are passed on. */
  readonly since: ParsedVersion;
}

/** The fields that take over a field's key in later versions, oldest first. */
export function listSuccessors(block: FieldDeclarations, field: FieldDeclaration): Successor[] {
  const key = getNestedKey(field);
  if (key === undefined) return [];
  return block
    .filter((other) => other.since != null && other.kind === field.kind && getNestedKey(other) === key)
    .map((other) => ({ field: other, since: toVersion(other.since!) }))
    .filter(
      ({ since }) => !isWithinLimits(since, field) && (field.since == null || since.atLeast(field.since)),
    )
    .sort((a, b) => compareVersions(a.since, b.since));
}

/** Keeps each version's downgrades from the first group that has any, so that no value is converted twice. */
export function mergeSteps(groups: readonly (readonly Downgrade[])[]): Downgrade[] {
  return groups.reduce<Downgrade[]>(
    (taken, group) => [
      ...taken,
      ...group.filter((step) => !taken.some(({ version }) => version.is(step.version))),
    ],
    [],
  );
}

/** The downgrades, at any depth, that a field may get from its successors. */
export function listInheritedSteps(
  block: FieldDeclarations,
  field: FieldDeclaration,
  client: Version,
): Downgrade[] {
  const inherited = listSuccessors(block, field)
    .filter(({ since }) => !client.atLeast(since))
    .map((successor) => listNestedSteps(successor.field, successor.since));
  const own = listNestedSteps(field, client);
  return mergeSteps([own, ...inherited]).slice(own.length);
}
