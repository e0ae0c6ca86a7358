export type Method = (this: object, ...args: unknown[]) => unknown;

/** Marks the prototype of `Controller`, whose members are never actions. */
export const BASE = Symbol.for('koa-versioned-routes.Controller');

/** Equal for `verify_credentials` and `verifyCredentials`. */
export const actionKey = (name: string): string =>
  name.includes('_') ? name.replace(/(?<=.)_([a-z\d])/g, (_, next: string) => next.toUpperCase()) : name;

/** The functions that a controller has, by name, apart from its class's fields and the members of `Object` and of `Controller`. */
export function listMethods(controller: object): Map<string, Method> {
  const methods = new Map<string, Method>();
  let holder = typeof controller === 'function' ? (controller.prototype as object | null) : controller;
  for (
    ;
    holder && holder !== Object.prototype && !Object.hasOwn(holder, BASE);
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      // A compiled module exports through getters, but a class's getter needs an instance.
      const value: unknown =
        holder === controller
          ? Reflect.get(holder, name)
          : Object.getOwnPropertyDescriptor(holder, name)?.value;
      if (typeof value === 'function' && !methods.has(name)) methods.set(name, value as Method);
    }
  }
  for (const name of methods.keys()) if (name in (holder ?? Object.prototype)) methods.delete(name);
  return methods;
}

/** A class field that holds a function, such as `show = (ctx) => …`. */
export const getMethodField = (controller: object, name: string): Method | undefined =>
  typeof controller === 'function' && !(name in Object.prototype) && hasField(controller, name)
    ? memberCaller(name)
    : undefined;

export const hasMethod = (controller: object, name: string): boolean =>
  listMethods(controller).has(name) || getMethodField(controller, name) !== undefined;

/** Whether a controller has an action, as it is written or in camel case. */
export const hasAction = (controller: object, name: string): boolean =>
  hasMethod(controller, name) || hasMethod(controller, actionKey(name));

/** Calls whatever the instance has under a name, be it a method or a field. */
export const memberCaller = (name: string): Method =>
  function (...args) {
    return (this as Record<string, Method>)[name]!(...args);
  };

const sourceOf = (controllerClass: unknown): string =>
  typeof controllerClass === 'function' &&
  !Object.hasOwn((controllerClass.prototype as object | undefined) ?? {}, BASE)
    ? String(controllerClass) + sourceOf(Object.getPrototypeOf(controllerClass))
    : '';

/** A field exists only on an instance. One is made at boot, but only if the source assigns that name. */
function hasField(controllerClass: object, name: string): boolean {
  if (!/^\w+$/.test(name)) return false;
  const assignment = `(?:(?<!(?:const|let|var) )\\b${name}\\s*=(?![=>])|this,\\s*["']${name}["'],)\\s*`;
  const source = sourceOf(controllerClass);
  if (!source.includes(name) || !new RegExp(assignment).test(source)) return false;
  try {
    const instance = Reflect.construct(controllerClass as new () => object, []);
    return typeof Object.getOwnPropertyDescriptor(instance, name)?.value === 'function';
  } catch {
    // Another field needs a request, so the source has to tell: a function, or a call that may wrap one.
    return new RegExp(`${assignment}(?:/\\*|async\\b|function\\b|[\\w$]*\\s*(?:\\(|=>))`).test(source);
  }
}

/** The class that an instance was made by. A plain object or a module has none. */
export function getClass(controller: object): object | undefined {
  const maker: unknown = (Object.getPrototypeOf(controller) as object | null)?.constructor;
  return typeof maker === 'function' && maker.name !== 'Object' ? maker : undefined;
}
