// Finds the methods of a controller, which may be a class, an instance, a plain object or a module.
export type Method = (this: object, ...args: unknown[]) => unknown;

/** Marks the prototype of `Controller`, whose methods are never actions. */
export const BASE = Symbol.for('koa-versioned-routes.Controller');

/** Normalizes an action's name, so that `verify_credentials` and `verifyCredentials` have the same key. */
export const toActionKey = (name: string): string =>
  name.includes('_') ? name.replace(/(?<=.)_([a-z\d])/g, (_, next: string) => next.toUpperCase()) : name;

/** A controller's methods by name. Class fields, and the methods of `Object` and `Controller`, are left out. */
export function listMethods(controller: object): Map<string, Method> {
  const methods = new Map<string, Method>();
  let holder = typeof controller === 'function' ? (controller.prototype as object | null) : controller;
  while (holder && holder !== Object.prototype && !Object.hasOwn(holder, BASE)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      // A compiled module exports through getters, but a class's getter needs an instance.
      const value: unknown =
        holder === controller
          ? Reflect.get(holder, name)
          : Object.getOwnPropertyDescriptor(holder, name)?.value;
      if (typeof value === 'function' && !methods.has(name)) methods.set(name, value as Method);
    }
    holder = Object.getPrototypeOf(holder) as object | null;
  }
  // `holder` is now the base prototype. A method that overrides one of its own is not an action either.
  for (const name of methods.keys()) if (name in (holder ?? Object.prototype)) methods.delete(name);
  return methods;
}

/** A class field that holds a function, such as `show = (ctx) => …`. */
export const getMethodField = (controller: object, name: string): Method | undefined =>
  typeof controller === 'function' && !(name in Object.prototype) && hasField(controller, name)
    ? createMethodCaller(name)
    : undefined;

export const hasMethod = (controller: object, name: string): boolean =>
  listMethods(controller).has(name) || getMethodField(controller, name) !== undefined;

/** Whether a controller has an action, as it is written or in camel case. */
export const hasAction = (controller: object, name: string): boolean =>
  hasMethod(controller, name) || hasMethod(controller, toActionKey(name));

/** Returns a function that calls the instance's method or field of that name. */
export const createMethodCaller = (name: string): Method =>
  function (...args) {
    return (this as Record<string, Method>)[name]!(...args);
  };

/** The source code of a class and its ancestors, up to but not including `Controller`. */
function getClassSource(controllerClass: unknown): string {
  if (typeof controllerClass !== 'function') return '';
  if (Object.hasOwn((controllerClass.prototype as object | undefined) ?? {}, BASE)) return '';
  return String(controllerClass) + getClassSource(Object.getPrototypeOf(controllerClass));
}

/** A field exists only on an instance, so this constructs one, but only if the class's source assigns that name. */
function hasField(controllerClass: object, name: string): boolean {
  if (!/^\w+$/.test(name)) return false;
  // Matches `name =`, or `this, "name",` as a compiler writes a field.
  const assignment = `(?:(?<!(?:const|let|var) )\\b${name}\\s*=(?![=>])|this,\\s*["']${name}["'],)\\s*`;
  const source = getClassSource(controllerClass);
  if (!source.includes(name) || !new RegExp(assignment).test(source)) return false;
  try {
    const instance = Reflect.construct(controllerClass as new () => object, []);
    return typeof Object.getOwnPropertyDescriptor(instance, name)?.value === 'function';
  } catch {
    // The constructor needs a request, so judge by the source: is the value a function, or a call that may wrap one?
    return new RegExp(`${assignment}(?:/\\*|async\\b|function\\b|[\\w$]*\\s*(?:\\(|=>))`).test(source);
  }
}

/** The class of an instance. A plain object or a module has none. */
export function getClass(controller: object): object | undefined {
  const constructor: unknown = (Object.getPrototypeOf(controller) as object | null)?.constructor;
  return typeof constructor === 'function' && constructor.name !== 'Object' ? constructor : undefined;
}
