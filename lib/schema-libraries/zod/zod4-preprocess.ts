import { isDeepStrictEqual } from 'node:util';
import { formatValuePath } from '../../json/value-path.js';
import { plainCopy } from '../../json/deep-copy.js';
import { readInput, readPastPreprocessing, type Hint } from '../input/read-input.js';
import {
  after,
  getParse,
  getPreprocessed,
  listZodParts,
  withParse,
  type ZodInternals,
  type ZodPart,
  type ZodPayload,
  type ZodRun,
} from './zod-parts.js';
import { buildZod4Type } from './zod4-input-type.js';

// A `z.preprocess()` function gets what was sent, and what it returns is read for the schema after it.
// That can only be done while Zod runs, so these wrap the steps of a pipe, its transform and a union around it.

export const isPreprocess = ({ _zod }: ZodPart): boolean =>
  _zod !== undefined && getPreprocessed(_zod) !== undefined;

/** The preprocessing under way, by the payload that a pipe hands on to its transform. */
const preprocessing = new WeakMap<ZodPayload, { readonly schema: ZodPart; hints: readonly Hint[] }>();

export const wrapPipe =
  (schema: ZodPart, run: ZodRun): ZodRun =>
  (payload, context) => {
    if (!getParse(context)!.readsPreprocessed) return run(payload, context);
    const step = { schema, hints: [] as readonly Hint[] };
    preprocessing.set(payload, step);
    return after(run(payload, context), ({ issues }) => {
      for (const { place, detail } of step.hints) {
        const issue = issues.find(({ path = [] }) => formatValuePath(path) === formatValuePath(place));
        if (issue) issue.message = detail;
      }
    });
  };

/** As in `typeof value === 'number'` or `Array.isArray(value)`. */
const MENTIONS_OTHER_TYPE = /number|integer|finite|boolean|true|false|array|object/i;

/**
 * A function that passes text through may be meant for the value that the text stands for, as one that caps a number is.
 * Skipping it would let that value by unchecked, so it alone is called a second time.
 */
export function wrapTransform({ def }: ZodInternals, run: ZodRun): ZodRun {
  const mayWantOtherType = MENTIONS_OTHER_TYPE.test(String(def.transform));
  return (payload, context) => {
    const step = preprocessing.get(payload);
    if (!step) return run(payload, context);
    preprocessing.delete(payload);
    const { isText } = getParse(context)!.validation;
    const mayRunAgain = isText && mayWantOtherType;
    const sent = mayRunAgain ? plainCopy(payload.value) : undefined;

    function readResult(result: ZodPayload): void {
      const { value, hints } = readInput(result.value, buildZod4Type(step!.schema), isText);
      result.value = value;
      step!.hints = hints;
    }
    function finish(result: ZodPayload): ReturnType<ZodRun> {
      const returned = result.value;
      readResult(result);
      const wasPassedThrough = mayRunAgain && result.issues.length === 0 && isDeepStrictEqual(returned, sent);
      return wasPassedThrough && !Object.is(result.value, returned)
        ? after(run(result, context), readResult)
        : result;
    }
    const first = run(payload, context);
    return first instanceof Promise ? first.then(finish) : finish(first);
  };
}

/** An option that preprocesses needs what was sent, and the others need it read, so each gets a value of its own. */
export function wrapUnion(union: ZodPart, run: ZodRun): ZodRun {
  const options = union._zod!.def.options as ZodPart[];
  let preprocesses: boolean | undefined;
  let copy: ZodInternals | undefined;
  return (payload, context) => {
    const parse = getParse(context)!;
    if (!parse.readsPreprocessed || !(preprocesses ??= listZodParts(union).parts.some(isPreprocess)))
      return run(payload, context);
    const { isText } = parse.validation;
    const sent = payload.value;
    const needsReading = !Object.is(readPastPreprocessing(sent, buildZod4Type(union), isText), sent);
    if (!needsReading) return run(payload, withParse(context, { ...parse, readsPreprocessed: false }));

    const tries = options.map((option) => ({
      option,
      value: readInput(sent, buildZod4Type(option), isText).value,
    }));
    // An option that takes what was sent comes first, as in any other union.
    tries.sort((a, b) => Number(a.value !== sent) - Number(b.value !== sent));
    copy ??= copyUnion(union._zod!, options);
    return copy.run!(payload, withParse(context, { ...parse, tries }));
  };
}

/** The same union, but its options and their values are the `tries` of the parse. */
function copyUnion({ constr: Union, def }: ZodInternals, options: readonly ZodPart[]): ZodInternals {
  const slots = options.map(({ _zod }, i) => {
    const run: ZodRun = (payload, context) => {
      const { option, value } = getParse(context)!.tries![i]!;
      return option._zod!.run!(Object.assign(payload, { value }), context);
    };
    return { _zod: Object.create(_zod!, { run: { value: run } }) as ZodInternals };
  });
  return new Union({ ...def, options: slots })._zod;
}
