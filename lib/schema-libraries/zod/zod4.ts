import type { StandardSchemaV1 } from '@standard-schema/spec';
import { defuse } from '../../json/promises.js';
import { checkCoercion } from '../input/exact-values.js';
import { caseSchemas, type Result, type SchemaAdapter, type Validation } from '../schema-adapter.js';
import {
  after,
  getOwnCheck,
  getParse,
  getPreprocessed,
  listInnerParts,
  mayWait,
  OWN_CHECK,
  listZodParts,
  withParse,
  type Parse,
  type ZodInternals,
  type ZodPart,
  type ZodPayload,
  type ZodRun,
} from './zod-parts.js';
import { buildZod4Type, isBigintOrDate } from './zod4-input-type.js';
import { isPreprocess, wrapPipe, wrapTransform, wrapUnion } from './zod4-preprocess.js';

interface Parsed {
  readonly data?: unknown;
  readonly error?: { issues: StandardSchemaV1.Issue[] };
}

interface Zod extends StandardSchemaV1 {
  readonly _zod: ZodInternals;
  safeParse(value: unknown, context: object): Parsed;
  safeParseAsync(value: unknown, context: object): Promise<Parsed>;
}

/**
 * Zod's `~standard.validate` tries without waiting, drops the promise that it meets and starts again. That is the fast
 * way, but it is safe only for a schema with no function of the app's, since any function may return a promise.
 */
export function adaptZod4(standard: StandardSchemaV1): SchemaAdapter {
  const schema = standard as Zod;
  const { parts, whole } = listZodParts(schema);
  const waits = !whole || parts.some(mayWait);
  const isGuarded = waits || parts.some(({ _zod }) => _zod && getCoercedType(_zod));
  if (isGuarded) parts.forEach(guard);
  const readsPreprocessed = 'jsonSchema' in schema['~standard'] && parts.some(isPreprocess);

  function validate(value: unknown, validation: Validation): Result | Promise<Result> {
    if (!isGuarded) return schema['~standard'].validate(value);
    const parse: Parse = { validation, readsPreprocessed, thrown: [] };
    const toResult = ({ data, error }: Parsed): Result => {
      if (parse.thrown.length > 0) throw parse.thrown[0];
      return error ? { issues: error.issues } : { value: data };
    };
    return waits
      ? schema.safeParseAsync(value, withParse({}, parse)).then(toResult)
      : toResult(schema.safeParse(value, withParse({}, parse)));
  }

  function accepts(value: unknown, validation: Validation): boolean | Promise<boolean> {
    const parse: Parse = { validation, readsPreprocessed, thrown: [] };
    const result = schema._zod.run!({ value, issues: [] }, withParse({ async: true }, parse));
    const isValid = ({ issues }: ZodPayload): boolean => {
      if (parse.thrown.length > 0) throw parse.thrown[0];
      return issues.length === 0;
    };
    const isSettled = !(result instanceof Promise) && parse.thrown.length === 0;
    return isSettled ? isValid(result) : Promise.resolve(result).then(isValid);
  }

  return {
    validate,
    accepts: waits ? accepts : undefined,
    // Zod says so itself, which spares running the app's refinements on a default.
    isOptional: () => schema._zod.optin !== undefined,
    buildInputType: () => buildZod4Type(schema),
    hasBigintOrDate: () => !whole || parts.some(isBigintOrDate),
  };
}

const guarded = new WeakSet<ZodInternals>();

/**
 * Even `safeParseAsync` drops promises: it starts a value's checks together but awaits them in turn, and it forgets
 * those under way when something throws or a union has its answer. Zod has no hook for this, so its steps are wrapped
 * where they stand. The app's own use of the schema gives the same results as before.
 */
function guard(part: ZodPart): void {
  const internals = part._zod;
  if (!internals || guarded.has(internals)) return;
  guarded.add(internals);
  const { run, check } = internals;
  if (run) internals.run = Object.assign(guardRun(part, run, chooseRun(part, run)), run);
  if (check) internals.check = Object.assign(guardCheck(check), { [OWN_CHECK]: getOwnCheck(internals) });
}

function guardRun(part: ZodPart, run: ZodRun, ours: ZodRun): ZodRun {
  let isEntered = false;
  return (payload, context) => {
    const parse = getParse(context);
    if (!parse) return run(payload, context);
    // A schema that makes itself anew at each level is guarded only as far as it has been made.
    if (!isEntered) listInnerParts(part).forEach(guard);
    isEntered = true;

    const { value } = payload;
    let result: ReturnType<ZodRun>;
    try {
      result = ours(payload, context);
    } catch (error) {
      if (!Reflect.get(context!, 'async')) throw error;
      parse.thrown.push(error);
      result = rejected(error);
    }
    if (caseSchemas.has(part))
      result = after(result, ({ issues }) => parse.validation.record(part, value, issues.length === 0));
    if (result instanceof Promise) result.catch((error: unknown) => parse.thrown.push(error));
    return result;
  };
}

/** How a part runs in a parse of ours. */
function chooseRun(part: ZodPart, run: ZodRun): ZodRun {
  const internals = part._zod!;
  const { def, traits } = internals;
  const coerced = getCoercedType(internals);
  if (coerced) return refuseInexact(coerced, run);
  const preprocessed = getPreprocessed(internals);
  if (preprocessed) return wrapPipe(preprocessed, run);
  if (def.type === 'transform')
    return wrapTransform(
      internals,
      traits?.has('ZodMiniTransform') && !def.checks ? runMiniTransform(internals) : run,
    );
  if (def.type !== 'union' || def.discriminator) return run;
  // A union of one option took that option's `run` before it was guarded.
  const [first, second] = def.options as ZodPart[];
  if (first && !second && !def.checks) return (payload, context) => first._zod!.run!(payload, context);
  return wrapUnion(part, run);
}

const getCoercedType = ({ def }: ZodInternals): 'bigint' | 'date' | undefined =>
  def.coerce && (def.type === 'bigint' || def.type === 'date') ? def.type : undefined;

const refuseInexact =
  (type: 'bigint' | 'date', run: ZodRun): ZodRun =>
  (payload, context) => {
    const message = checkCoercion(type, payload.value);
    if (!message) return run(payload, context);
    payload.issues.push({ code: 'custom', message, input: payload.value });
    return payload;
  };

/** When it may wait, Zod Mini makes a promise of every transform, so a union passes over it and a record refuses it. */
const runMiniTransform =
  ({ def }: ZodInternals): ZodRun =>
  (payload) => {
    const keep = (value: unknown): ZodPayload => Object.assign(payload, { value });
    const transform = def.transform as (value: unknown, payload: object) => unknown;
    const result = transform(payload.value, payload);
    return result instanceof Promise ? result.then(keep) : keep(result);
  };

/** The values that have a check under way. */
const pending = new WeakSet<object>();

const guardCheck =
  (check: NonNullable<ZodInternals['check']>): typeof check =>
  (payload) => {
    try {
      const result = check(payload);
      if (result instanceof Promise) pending.add(payload);
      return defuse(result);
    } catch (error) {
      if (pending.has(payload)) return rejected(error);
      throw error;
    }
  };

const rejected = (error: unknown): Promise<never> => defuse(Promise.reject(error as Error));
