import type { Context } from 'koa';
import { show } from '../errors/wording.js';
import { isThenable } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { hasUnseenContracts } from './resolve-contract.js';
import { LINKER, type Linker } from './controller.js';
import { BASE, getClass } from './methods.js';

/** Creates a request's controller from its class. */
export type Instantiate = (
  Class: new (...args: unknown[]) => object,
  ctx: Context,
) => object | PromiseLike<object>;

/** What controllers need from their route set. */
export interface ControllerDependencies {
  readonly linker: Linker;
  readonly instantiate: Instantiate | undefined;
}

type ControllerClass = Parameters<Instantiate>[0];

/** On a `Controller` that `instantiate` returned: the first request that used it. */
const OWNER = Symbol('owner');

interface Instance {
  ctx?: Context;
  [LINKER]?: Linker;
  [OWNER]?: Context;
}

/** Returns a function that creates a request's controller. That returns a promise only when `instantiate` does. */
export function createInstantiator(
  action: Action,
  { linker, instantiate }: ControllerDependencies,
): (ctx: Context) => object | Promise<object> {
  const { value } = action;
  if (typeof value !== 'function') return () => value;
  const Class = value as ControllerClass;
  const extendsController = BASE in Class.prototype;
  const attachRequest = (instance: Instance, ctx: Context): object => {
    // A subclass's constructor may not have passed the context on.
    instance.ctx = ctx;
    instance[LINKER] = linker;
    return instance;
  };
  if (!instantiate)
    return extendsController ? (ctx) => attachRequest(new Class(ctx), ctx) : (ctx) => new Class(ctx);

  const refuse = (what: string): never => {
    throw new TypeError(`For the controller ${action.controller}, instantiate() gave ${what}`);
  };
  // Callbacks, contracts and the action were all read from this class at boot, so a subclass's would be ignored.
  const isExact = (instance: unknown): instance is Instance =>
    instance != null && Object.getPrototypeOf(instance) === Class.prototype;
  const accept = (instance: unknown, ctx: Context): object => {
    if (!isExact(instance)) return refuse(describeMismatch(instance, Class));
    if (hasUnseenContracts(instance))
      refuse('an instance whose contracts are a field, where they do not apply. Write "static contracts".');
    if (!extendsController) return instance;
    if ((instance[OWNER] ??= ctx) !== ctx)
      refuse(
        "an instance that another request has had, and a Controller holds its request's ctx. Make a new one each time: in a container, register it as transient or scoped.",
      );
    return attachRequest(instance, ctx);
  };
  return (ctx) => {
    const instance = instantiate(Class, ctx);
    if (isExact(instance) || !isThenable(instance)) return accept(instance, ctx);
    return Promise.resolve(instance).then((resolved) => accept(resolved, ctx));
  };
}

function describeMismatch(instance: unknown, Class: ControllerClass): string {
  const advice = 'Return an instance of the class that it is given, as in (Class, ctx) => new Class(ctx).';
  if (instance === Class) return `the class itself. ${advice}`;
  if (typeof instance === 'function') return `a function. ${advice}`;
  if (typeof instance !== 'object' || instance === null) return `${show(instance)}. ${advice}`;
  const name = (getClass(instance) as ControllerClass | undefined)?.name;
  if (name === undefined) return `a plain object. ${advice}`;
  if (instance instanceof Class)
    return `an instance of ${name || 'a class'}, a subclass whose own actions, callbacks and contracts would not apply. ${advice}`;
  if (name === Class.name)
    return `an instance of another class named ${name}. Versions share names, so look it up by the class itself.`;
  return `an instance of ${name || 'another class'}. ${advice}`;
}
