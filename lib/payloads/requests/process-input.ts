import type { Context } from 'koa';
import { isTooDeep, TOO_DEEP } from '../../errors/invalid-request.js';
import type { ParsedVersion } from '../../versions/version.js';
import { findRoundedBigints, isOrdinary, SEND_DIGITS } from '../../schema-libraries/input/exact-values.js';
import { ValidationIssues } from './validation-issues.js';
import { readInput } from '../../schema-libraries/input/read-input.js';
import type { RequestShape } from './request-shape.js';
import type { ProcessResult } from './request-types.js';
import { Validation } from '../../schema-libraries/schema-adapter.js';

/** Reads a payload as its request's types, then validates, maps and upgrades it, each once. */
export async function processInput(
  shape: RequestShape,
  sent: unknown,
  version: ParsedVersion,
  { ctx, isText = false }: { ctx?: Context | undefined; isText?: boolean },
): Promise<ProcessResult<unknown>> {
  const reads = isText || shape.hasBigintOrDate(version);
  const read = reads ? readInput(sent, shape.inputType(version), isText) : undefined;
  const input = read ? read.value : sent;
  const isUnusual = !isOrdinary(input);
  if (isUnusual && isTooDeep(input)) return { success: false, errors: [{ ...TOO_DEEP }], count: 1 };

  const faults = new ValidationIssues(input, new Validation(isText));
  const data = await shape.process(input, version, [], faults, ctx);
  if (read) faults.explain(read.hints);
  if (isUnusual) for (const place of findRoundedBigints(input, data)) faults.add(place, SEND_DIGITS);
  return faults.count
    ? { success: false, errors: faults.listed, count: faults.count }
    : { success: true, data };
}
