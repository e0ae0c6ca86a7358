import type { Context } from 'koa';
import type { ResourceAction } from '../dsl/options.js';
import { checkOptions, either, FUNCTION, oneOrMany, STRING } from '../errors/check-options.js';
import { show } from '../errors/wording.js';
import type { PathParams } from '../paths/build-path.js';
import type { Contracts } from '../payloads/contract.js';
import { toArray, type OneOrMany } from '../json/values.js';
import type { Version } from '../versions/version.js';
import { register, listRegistrations, type ErrorClass, type Filter, type Hook } from './callbacks.js';
import type { LinkName, LinkOptions, LinkParams, LinkSettings } from './link-types.js';
import { BASE } from './members.js';

type Class<T> = abstract new (...args: never[]) => T;
type MethodName<T> = Exclude<
  { [K in keyof T]: T[K] extends (...args: never[]) => unknown ? K : never }[keyof T],
  keyof Controller
> &
  string;
type Unsuffixed<Name> = Name extends `${infer Action}V${number}${string}` ? Action : never;

/** A method of the controller, with or without its version suffix, or one of the standard actions. */
type ActionName<T> = MethodName<T> | Unsuffixed<MethodName<T>> | ResourceAction;

/** A function, or a method's name. Private methods are allowed, so the name is checked at boot. */
type Callback<T, Args extends unknown[], Result = unknown> =
  MethodName<T> | (string & {}) | ((this: T, ...args: Args) => Result);

/** Which requests a callback applies to. */
export interface CallbackOptions<T> {
  /** The only actions that it applies to. */
  only?: OneOrMany<ActionName<T>>;
  /** Actions that it does not apply to. */
  except?: OneOrMany<ActionName<T>>;
  /** It applies only when this gives true. */
  if?: Callback<T, [ctx: Context]>;
}

export interface Linker {
  pathFor(name: string, params: PathParams | undefined, options: LinkOptions & { ctx: Context }): string;
  urlFor(name: string, params: PathParams | undefined, options: LinkOptions & { ctx: Context }): string;
}

/** Where dispatch leaves the route set's link helpers on a controller. */
export const LINKER = Symbol.for('koa-versioned-routes.linker');

/**
 * A base class for controllers, with Rails' callbacks. An instance serves one request.
 *
 * @example
 * export default class PostsController extends Controller {
 *   static {
 *     this.beforeAction('loadPost', { only: ['show', 'update'] });
 *     this.rescueFrom(NotFound, 'notFound');
 *   }
 * }
 */
export class Controller {
  /** What each action takes and gives. A subclass's contracts are merged over its parent's. */
  declare static contracts: Contracts;

  /** The request's Koa context. */
  readonly ctx: Context;

  /** A subclass that takes other arguments may call `super()`. It then has `ctx` once it is made. */
  constructor(ctx?: Context) {
    this.ctx = ctx!;
  }

  /** Runs before the action. If it sets a body or a status, the action does not run. */
  static beforeAction<T extends Controller>(
    this: Class<T>,
    callback: Callback<T, [ctx: Context]>,
    options?: CallbackOptions<T>,
  ): void {
    add(this, 'before', 'beforeAction', callback, options);
  }

  /** Runs after an action that did not throw. The last one declared runs first. */
  static afterAction<T extends Controller>(
    this: Class<T>,
    callback: Callback<T, [ctx: Context]>,
    options?: CallbackOptions<T>,
  ): void {
    add(this, 'after', 'afterAction', callback, options);
  }

  /** Wraps the action, which runs when the callback awaits `next()`. */
  static aroundAction<T extends Controller>(
    this: Class<T>,
    callback: Callback<T, [ctx: Context, next: () => Promise<void>]>,
    options?: CallbackOptions<T>,
  ): void {
    add(this, 'around', 'aroundAction', callback, options);
  }

  /** Leaves out an earlier `beforeAction`, in this class and its subclasses. */
  static skipBeforeAction<T extends Controller>(
    this: Class<T>,
    callback: Callback<T, [ctx: Context]>,
    options?: CallbackOptions<T>,
  ): void {
    if (!listRegistrations(this).some(({ kind, hook }) => kind === 'before' && hook === callback)) {
      throw new TypeError(`${this.name} has no beforeAction(${show(callback)}) to skip. Check the name.`);
    }
    add(this, 'skip', 'skipBeforeAction', callback, options);
  }

  /** Handles errors of a class from actions and callbacks. The last matching declaration wins. */
  static rescueFrom<T extends Controller, E>(
    this: Class<T>,
    errorClass: OneOrMany<ErrorClass<E>>,
    handler: Callback<T, [error: E, ctx: Context]>,
  ): void {
    const classes = toArray(errorClass);
    if (classes.length === 0 || !classes.every(FUNCTION[1]) || !HOOK[1](handler)) {
      throw new TypeError(
        `${this.name}.rescueFrom(${show(errorClass)}, ${show(handler)}) needs an error class, then a method's name or a function.`,
      );
    }
    for (const each of classes) register(this, { kind: 'rescue', errorClass: each, hook: handler });
  }

  /** The path's parameters over the route's defaults. */
  get params(): Record<string, string> {
    return this.ctx.params as Record<string, string>;
  }

  /** The request's version. An unversioned route has none. */
  get version(): Version {
    return this.ctx.state.apiVersion;
  }

  /** The path of a named route, with the request's version and mount prefix. */
  pathFor<
    Name extends string,
    Given extends PathParams | undefined = undefined,
    const In extends LinkOptions['version'] = undefined,
  >(
    name: LinkName<Name, Given, In>,
    params?: LinkParams<Name, Given>,
    options?: LinkSettings<LinkOptions, In>,
  ): string {
    return linkerOf(this).pathFor(name, params, { ...options, ctx: this.ctx });
  }

  /** The same as `pathFor`, with the request's protocol and host. */
  urlFor<
    Name extends string,
    Given extends PathParams | undefined = undefined,
    const In extends LinkOptions['version'] = undefined,
  >(
    name: LinkName<Name, Given, In>,
    params?: LinkParams<Name, Given>,
    options?: LinkSettings<LinkOptions, In>,
  ): string {
    return linkerOf(this).urlFor(name, params, { ...options, ctx: this.ctx });
  }
}

Object.defineProperty(Controller.prototype, BASE, { value: true });

const HOOK = either(["a method's name", STRING[1]], FUNCTION);

function add(
  controllerClass: { name: string },
  kind: 'before' | 'after' | 'around' | 'skip',
  method: string,
  hook: Hook,
  options: object = {},
): void {
  const caller = `${controllerClass.name}.${method}(${show(hook)})`;
  if (!HOOK[1](hook)) throw new TypeError(`${caller} needs ${HOOK[0]}.`);
  const filter = checkOptions<Filter>(caller, options, {
    only: oneOrMany(STRING),
    except: oneOrMany(STRING),
    if: HOOK,
  });
  register(controllerClass, { kind, hook, filter });
}

function linkerOf(controller: Controller): Linker {
  const linker = (controller as { [LINKER]?: Linker })[LINKER];
  if (!linker)
    throw new TypeError('pathFor and urlFor work in actions and callbacks. Elsewhere, use routes.pathFor.');
  return linker;
}
