// A released version's clients do not send a new field, so its default reaches the app in all their requests.
import { listSchemaFields } from '../../json-schema/compare/schema-fields.js';
import { SchemaDocument } from '../../json-schema/schema-document.js';
import { formatValuePath, getOwn } from '../../json/value-path.js';
import type { Difference } from '../difference.js';
import type { RequestWithRules } from './request-rules-diff.js';

/** A hidden rule that fills in a missing value, in any case of a union and in the output of a pipe. */
const FILLING_RULE = /^(?:case "(?:[^"\\]|\\.)*" |pipe "" )*(?:default|prefault|catch)\b/;

/** Makes a new optional field `changed` if it has a default. Any other difference is returned as it is. */
export function judgeNewDefault<T extends Difference>(difference: T, request: RequestWithRules): T {
  if (difference.kind !== 'added') return difference;
  const { snapshot, schema, rules } = request;
  const field = listSchemaFields(schema, snapshot).find(({ path }) => path === difference.path);
  const document = new SchemaDocument('', snapshot);
  const [constant] = field?.schemas.flatMap((each) => document.listDefaults(each)) ?? [];
  const marks = getOwn(rules, field ? formatValuePath(field.segments) : difference.path) as
    string[] | undefined;
  const hasDefault = constant !== undefined || marks?.some((mark) => FILLING_RULE.test(mark));
  // Some releases of Zod list a field with a `catch` as required, though it may be missing.
  const isOptional = difference.verdict === 'additive' || marks?.some((mark) => mark.startsWith('catch'));
  if (!hasDefault || !isOptional) return difference;
  const value = constant === undefined ? '' : ` of ${JSON.stringify(constant)}`;
  return {
    ...difference,
    verdict: 'changed',
    breaking: false,
    advice: undefined,
    message: `is new, and its default${value} applies to every existing client`,
  };
}
