// Compares what two routes say of a successful response apart from its JSON body: its headers and its media types.
import { formatList } from '../../errors/wording.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import type { RouteSnapshot } from '../../snapshots/snapshot-format.js';
import { pairByKey, without } from '../collections.js';
import { additive, breaking, type Difference } from '../difference.js';
import type { PayloadDiff } from '../payloads/payload-diff.js';
import { addSubject } from '../payloads/subjects.js';

export function diffResponseHeaders(
  older: RouteSnapshot,
  newer: RouteSnapshot,
  payloads: PayloadDiff,
): Difference[] {
  const byLowerCase = ({ responseHeaders = {} }: RouteSnapshot): Record<string, [string, JsonSchema]> =>
    Object.fromEntries(Object.entries(responseHeaders).map((entry) => [entry[0].toLowerCase(), entry]));
  return pairByKey(byLowerCase(older), byLowerCase(newer)).flatMap(([, was, is]) => {
    const whole = `Response header "${(is ?? was)![0]}"`;
    if (!is) return breaking(`${whole} is removed.`, 'Stop reading it.');
    // A released version may have been sending it all along.
    if (!was) return additive(`${whole} is ${payloads.mode === 'release' ? 'now described' : 'new'}.`);
    const subjects = { whole, field: `${whole} at` };
    return payloads.output.compare(was[1], is[1]).map((each) => addSubject(subjects, each));
  });
}

export function diffMediaTypes(older: RouteSnapshot, newer: RouteSnapshot): Difference[] {
  if (!older.produces && !newer.produces) return [];
  const [was, is] = [listMediaTypes(older), listMediaTypes(newer)];
  const advice = is.length > 0 ? `Accept ${formatList(is)}.` : 'Check what it returns now.';
  const lost = was.filter((type) => !is.some((other) => covers(type, other) || covers(other, type)));
  const describeGain = (type: string): string => {
    if (was.length === 0) return `The response is now described as ${type}.`;
    return `The response is ${lost.length < was.length ? 'also' : 'now'} available as ${type}.`;
  };
  return [
    ...lost.map((type) => breaking(`The response is no longer available as ${type}.`, advice)),
    ...without(is, was).map((type) => additive(describeGain(type))),
  ];
}

/** In lower case, without spaces. It is empty if the contract says nothing of the response. */
const listMediaTypes = ({ response, produces = [] }: RouteSnapshot): string[] => [
  ...(response ? ['application/json'] : []),
  ...produces.map((type) => type.toLowerCase().replaceAll(' ', '')),
];

/** Whether a type is the same as another, or that one with more parameters, as in `text/csv;charset=utf-8`. */
const covers = (type: string, other: string): boolean => other === type || other.startsWith(`${type};`);
