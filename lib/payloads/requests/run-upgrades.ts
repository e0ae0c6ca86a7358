// Runs a request's steps, `renamed` and `upgrade`, which bring an older client's validated input up to date.

import type { Context } from 'koa';
import { plainCopy } from '../../json/deep-copy.js';
import type { ValuePath } from '../../json/value-path.js';
import type { Version } from '../../versions/version.js';
import type { PayloadStep } from '../step.js';
import type { PayloadMap } from './mapping/payload-map.js';
import type { ValidationIssues } from './validation-issues.js';

/** What a later entry does to an older client's input. */
export interface RequestStep extends PayloadStep {
  readonly renamed: PayloadMap | undefined;
  readonly upgrade: ((value: never, context: UpgradeContext) => unknown) | undefined;
}

/** The second argument of `upgrade`. */
export interface UpgradeContext {
  /** The client's version. */
  readonly version: Version;
  /** The Koa context, when a contract runs the request or `process` was given one. */
  readonly ctx: Context | undefined;
}

/** Runs the steps, oldest first, on the value at `at`. It stops as soon as one adds an issue. */
export async function runUpgrades(
  steps: readonly RequestStep[],
  input: unknown,
  at: ValuePath,
  issues: ValidationIssues,
  { version, ctx }: UpgradeContext,
): Promise<unknown> {
  const countBefore = issues.count;
  let value = input;
  for (const { renamed, upgrade } of steps) {
    if (renamed) value = await renamed.apply(value, value, at, issues);
    if (issues.count > countBefore) break;
    if (!upgrade || value == null) continue;
    // An upgrade may mutate its argument, and a schema's default value is shared by every request.
    const copy = plainCopy(value);
    value = (await upgrade(copy as never, { version, ctx })) ?? copy;
  }
  return value;
}
