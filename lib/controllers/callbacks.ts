import type { Context } from 'koa';
import { suggest } from '../errors/wording.js';
import { toArray } from '../json/values.js';
import { actionKey, hasMethod, memberCaller, listMethods, type Method } from './members.js';

export type Hook = string | ((this: never, ...args: never[]) => unknown);

export interface Filter {
  readonly only?: string | readonly string[];
  readonly except?: string | readonly string[];
  readonly if?: Hook;
}

export type ErrorClass<E = unknown> = abstract new (...args: never[]) => E;

/** One call in a controller's static block. */
type Registration =
  | { readonly kind: 'before' | 'after' | 'around' | 'skip'; readonly hook: Hook; readonly filter: Filter }
  | { readonly kind: 'rescue'; readonly hook: Hook; readonly errorClass: ErrorClass };

interface Callback {
  readonly kind: 'before' | 'after' | 'around';
  readonly hook: Hook;
  readonly run: Method;
  /** It runs when each test gives its `expected`. */
  readonly tests: readonly { readonly test: Method; readonly expected: boolean }[];
}

interface Callbacks {
  readonly chain: readonly Callback[];
  /** The last one declared comes first. */
  readonly rescuers: readonly { readonly errorClass: ErrorClass; readonly run: Method }[];
}

const REGISTRATIONS = Symbol.for('koa-versioned-routes.registrations');

type Registered = { [REGISTRATIONS]?: Registration[] };

export function register(controllerClass: object, registration: Registration): void {
  if (!Object.hasOwn(controllerClass, REGISTRATIONS))
    Object.defineProperty(controllerClass, REGISTRATIONS, { value: [] });
  (controllerClass as Registered)[REGISTRATIONS]?.push(registration);
}

/** What a class and its ancestors registered, oldest ancestor first. */
export function listRegistrations(controllerClass: object | null): Registration[] {
  if (typeof controllerClass !== 'function') return [];
  const own = Object.hasOwn(controllerClass, REGISTRATIONS)
    ? (controllerClass as Registered)[REGISTRATIONS]
    : undefined;
  return [...listRegistrations(Object.getPrototypeOf(controllerClass) as object | null), ...(own ?? [])];
}

/** The callbacks of one action. `names` are the action's own and, for `showV2`, that of the method. */
export function resolveCallbacks(controllerClass: object, names: readonly string[]): Callbacks {
  const keys = names.map(actionKey);
  const lists = (actions: Filter['only']): boolean =>
    toArray(actions).some((action) => keys.includes(actionKey(action)));
  const applies = ({ only, except }: Filter): boolean => (only == null || lists(only)) && !lists(except);
  const toMethod = (hook: Hook): Method => {
    if (typeof hook === 'function') return hook as Method;
    if (!hasMethod(controllerClass, hook))
      throw new TypeError(
        `it has no method "${hook}" for a callback. ${suggest(hook, [...listMethods(controllerClass).keys()])}`,
      );
    return memberCaller(hook);
  };

  let chain: Callback[] = [];
  const rescuers: Callbacks['rescuers'][number][] = [];
  for (const registration of listRegistrations(controllerClass)) {
    const { kind, hook } = registration;
    if (kind === 'rescue') {
      rescuers.unshift({ errorClass: registration.errorClass, run: toMethod(hook) });
      continue;
    }
    const { filter } = registration;
    const tests = filter.if ? [{ test: toMethod(filter.if), expected: kind !== 'skip' }] : [];
    if (kind !== 'skip') {
      // Naming a callback again moves it. Unlike in Rails, a narrower filter does not take it off other actions.
      const run = toMethod(hook);
      if (applies(filter))
        chain = [
          ...chain.filter((each) => each.hook !== hook || each.kind !== kind),
          { kind, hook, run, tests },
        ];
    } else if (applies(filter)) {
      chain = chain.flatMap((each) => {
        if (each.kind !== 'before' || each.hook !== hook) return each;
        return tests.length ? { ...each, tests: [...each.tests, ...tests] } : [];
      });
    }
  }
  return { chain, rescuers };
}

/** Whether anything has set a body or a status, or taken over the response. */
export function hasResponse(ctx: Context): boolean {
  // Koa's status starts as 404, so only its own flag shows that a 404 was meant.
  const response = ctx.response as { _explicitStatus?: boolean };
  return (
    response._explicitStatus === true ||
    ctx.respond === false ||
    ctx.res.statusCode !== 404 ||
    ctx.res.headersSent
  );
}

/** Whether some work sets a body or a status, even the status that was there before. */
async function answers(ctx: Context, work: () => unknown): Promise<boolean> {
  const response = ctx.response as { _explicitStatus?: boolean };
  const [explicit, status, body] = [response._explicitStatus, ctx.status, ctx.body];
  response._explicitStatus = false;
  try {
    await work();
    return (
      response._explicitStatus ||
      ctx.status !== status ||
      ctx.body !== body ||
      ctx.respond === false ||
      ctx.headerSent
    );
  } finally {
    response._explicitStatus ||= explicit;
  }
}

/** Runs an action inside its callbacks. Each one wraps those declared after it, as in Rails. */
export async function runCallbacks(
  { chain }: Callbacks,
  instance: object,
  ctx: Context,
  action: () => unknown,
): Promise<void> {
  let reached = false;
  const from = async (i: number): Promise<void> => {
    const callback = chain[i];
    if (!callback) {
      reached = true;
      return void (await action());
    }
    for (const { test, expected } of callback.tests)
      if (Boolean(await test.call(instance, ctx)) !== expected) return from(i + 1);
    if (callback.kind === 'around') return void (await callback.run.call(instance, ctx, () => from(i + 1)));
    if (callback.kind === 'after') {
      await from(i + 1);
      return void (reached && (await callback.run.call(instance, ctx)));
    }
    if (!(await answers(ctx, () => callback.run.call(instance, ctx)))) await from(i + 1);
  };
  await from(0);
}
