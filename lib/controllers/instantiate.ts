import type { Context } from 'koa';
import { show } from '../errors/wording.js';
import { isThenable } from '../json/values.js';
import type { Action } from './action-lookup.js';
import { hasUnseenContracts } from './resolve-contract.js';
import { LINKER, type Linker } from './controller.js';
import { BASE, getClass } from './members.js';

/** Makes a request's controller from its class. */
export type Instantiate = (
  Class: new (...args: unknown[]) => object,
  ctx: Context,
) => object | PromiseLike<object>;

/** What a route set gives its controllers. */
export interface ControllerDependencies {
  readonly linker: Linker;
  readonly instantiate: Instantiate | undefined;
}

type ControllerClass = Parameters<Instantiate>[0];

/** The request that an injected `Controller` was first given to. */
const OWNER = Symbol('owner');

interface Instance {
  ctx?: Context;
  [LINKER]?: Linker;
  [OWNER]?: Context;
}

/** Gives a function that makes a request's controller. It gives a promise only when `instantiate` does. */
export function instantiator(
  action: Action,
  { linker, instantiate }: ControllerDependencies,
): (ctx: Context) => object | Promise<object> {
  const { value } = action;
  if (typeof value !== 'function') return () => value;
  const Class = value as ControllerClass;
  const holdsRequest = BASE in Class.prototype;
  const equip = (instance: Instance, ctx: Context): object => {
    // A subclass's constructor may not have passed the context on.
    instance.ctx = ctx;
    instance[LINKER] = linker;
    return instance;
  };
  if (!instantiate) return holdsRequest ? (ctx) => equip(new Class(ctx), ctx) : (ctx) => new Class(ctx);

  const refuse = (what: string): never => {
    throw new TypeError(`For the controller ${action.controller}, instantiate() gave ${what}`);
  };
  // Callbacks, contracts and the action were all read from this class at boot, so a subclass's would be passed over.
  const isExact = (made: unknown): made is Instance =>
    made != null && Object.getPrototypeOf(made) === Class.prototype;
  const accept = (made: unknown, ctx: Context): object => {
    if (!isExact(made)) return refuse(mismatch(made, Class));
    if (hasUnseenContracts(made))
      refuse('an instance whose contracts are a field, where they do not apply. Write "static contracts".');
    if (!holdsRequest) return made;
    if ((made[OWNER] ??= ctx) !== ctx)
      refuse(
        "an instance that another request has had, and a Controller holds its request's ctx. Make a new one each time: in a container, register it as transient or scoped.",
      );
    return equip(made, ctx);
  };
  return (ctx) => {
    const made = instantiate(Class, ctx);
    if (isExact(made) || !isThenable(made)) return accept(made, ctx);
    return Promise.resolve(made).then((late) => accept(late, ctx));
  };
}

function mismatch(made: unknown, Class: ControllerClass): string {
  const advice = 'Return an instance of the class that it is given, as in (Class, ctx) => new Class(ctx).';
  if (made === Class) return `the class itself. ${advice}`;
  if (typeof made === 'function') return `a function. ${advice}`;
  if (typeof made !== 'object' || made === null) return `${show(made)}. ${advice}`;
  const name = (getClass(made) as ControllerClass | undefined)?.name;
  if (name === undefined) return `a plain object. ${advice}`;
  if (made instanceof Class)
    return `an instance of ${name || 'a class'}, a subclass whose own actions, callbacks and contracts would not apply. ${advice}`;
  if (name === Class.name)
    return `an instance of another class named ${name}. Versions share names, so look it up by the class itself.`;
  return `an instance of ${name || 'another class'}. ${advice}`;
}
