import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isThenable } from '../../values.js';
import { defuse } from '../promises.js';
import { mayWait, partsOf, type ZodInternals } from './zod-parts.js';

type Result = StandardSchemaV1.Result<unknown>;
type Run = NonNullable<ZodInternals['run']>;

interface Zod extends StandardSchemaV1 {
  readonly _zod?: ZodInternals;
  safeParseAsync(
    value: unknown,
    context: object,
  ): Promise<{ data?: unknown; error?: { issues: StandardSchemaV1.Issue[] } }>;
}

/** In the context of a run of ours: what the app's functions threw. */
const THROWN = Symbol.for('koa-versioned-routes.thrown');

const waiting = new WeakMap<StandardSchemaV1, boolean>();
const guarded = new WeakSet<ZodInternals>();

/** Validates, and runs each of the app's functions once. A failure of one is thrown, and none is left unhandled. */
export function validate(schema: StandardSchemaV1, value: unknown): Result | Promise<Result> {
  if (!isWaitingZod(schema)) return schema['~standard'].validate(value);
  const thrown: unknown[] = [];
  return schema.safeParseAsync(value, { [THROWN]: thrown }).then(({ data, error }) => {
    // A union goes on to its next option, which would hide the failure.
    if (thrown.length > 0) throw thrown[0];
    return error ? { issues: error.issues } : { value: data };
  });
}

/** Whether a value is valid. It is a promise only if the schema waits or throws, and that promise may be dropped. */
export function accepts(schema: StandardSchemaV1, value: unknown): boolean | Promise<boolean> {
  const thrown: unknown[] = [];
  const result =
    isWaitingZod(schema) && schema._zod?.run
      ? schema._zod.run({ value, issues: [] }, { async: true, [THROWN]: thrown })
      : validate(schema, value);
  const passed = (settled: unknown): boolean => {
    if (thrown.length > 0) throw thrown[0];
    return !(settled as Result).issues?.length;
  };
  const isSettled = !isThenable(result) && thrown.length === 0;
  return isSettled ? passed(result) : defuse(Promise.resolve(result).then(passed));
}

/**
 * Zod's `~standard.validate` tries without waiting, drops the promise that it meets and starts again. That is the fast
 * way, but it is safe only for a schema with no function of the app's, since any function may return a promise.
 */
function isWaitingZod(schema: StandardSchemaV1): schema is Zod {
  let waits = waiting.get(schema);
  if (waits === undefined) {
    const isZod = schema['~standard'].vendor === 'zod' && 'safeParseAsync' in schema;
    const { parts, whole } = isZod ? partsOf(schema) : { parts: [], whole: true };
    waits = !whole || parts.some(mayWait);
    if (waits) for (const { _zod } of parts) if (_zod && !guarded.has(_zod)) guard(_zod);
    waiting.set(schema, waits);
  }
  return waits;
}

/**
 * Even `safeParseAsync` drops promises: it starts a value's checks together but awaits them in turn, and it forgets
 * those under way when something throws or a union has its answer. Zod has no hook for this, so its steps are wrapped
 * where they stand. The app's own use of the schema gives the same results as before.
 */
function guard(internals: ZodInternals): void {
  guarded.add(internals);
  const { run, check } = internals;
  if (run)
    internals.run = Object.assign(
      guardRun(run, isMiniTransform(internals) ? transformOf(internals) : run),
      run,
    );
  if (check) internals.check = guardCheck(check);
}

const guardRun =
  (run: Run, ours: Run): Run =>
  (payload, context) => {
    const thrown = (context as { [THROWN]?: unknown[] } | undefined)?.[THROWN];
    if (!thrown) return run(payload, context);
    let result: unknown;
    try {
      result = ours(payload, context);
    } catch (error) {
      thrown.push(error);
      result = rejected(error);
    }
    if (result instanceof Promise) result.catch((error: unknown) => thrown.push(error));
    return result;
  };

const isMiniTransform = ({ def, traits }: ZodInternals): boolean =>
  traits?.has('ZodMiniTransform') === true && !def.checks;

/** When it may wait, Zod Mini makes a promise of every transform, so a union passes over it and a record refuses it. */
const transformOf =
  ({ def }: ZodInternals): Run =>
  (payload) => {
    const keep = (value: unknown): object => Object.assign(payload, { value });
    const transform = def.transform as (value: unknown, payload: object) => unknown;
    const result = transform(Reflect.get(payload, 'value'), payload);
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
