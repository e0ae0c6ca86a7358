import type { Method } from './callbacks.js';

/** Marks the prototype of `Controller`, whose members are never actions. */
export const BASE = Symbol.for('koa-versioned-routes.Controller');

/** Equal for `verify_credentials` and `verifyCredentials`. */
export const actionKey = (name: string): string =>
  name.replace(/(?<=.)_([a-z\d])/g, (_, next: string) => next.toUpperCase());

/**
 * The functions that a controller has, by name, apart from those of `Object` and of `Controller`.
 * A class field such as `show = (ctx) => …` is found only if it is among `expected`.
 */
export function methodsOf(controller: object, expected: readonly string[] = []): Map<string, Method> {
  const methods = new Map<string, Method>();
  const isClass = typeof controller === 'function';
  let reserved: object = Object.prototype;
  for (
    let holder = isClass ? (controller.prototype as object | null) : controller;
    holder && holder !== Object.prototype;
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    if (Object.hasOwn(holder, BASE)) {
      reserved = holder;
      break;
    }
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      // A compiled module exports through getters, but a class's getter needs an instance.
      const value: unknown = holder === controller ? Reflect.get(holder, name) : descriptor.value;
      if (typeof value === 'function' && !methods.has(name)) methods.set(name, value as Method);
    }
  }
  if (isClass)
    for (const name of expected) if (hasField(controller, name)) methods.set(name, memberCaller(name));
  for (const name of methods.keys()) if (name in reserved) methods.delete(name);
  return methods;
}

/** Calls whatever the instance has under a name, be it a method or a field. */
export const memberCaller = (name: string): Method =>
  function (...args) {
    return (this as Record<string, Method>)[name]!(...args);
  };

const sourceOf = (controllerClass: unknown): string =>
  typeof controllerClass === 'function'
    ? String(controllerClass) + sourceOf(Object.getPrototypeOf(controllerClass))
    : '';

/** A field exists only on an instance. One is made at boot, but only if the source assigns that name. */
function hasField(controllerClass: object, name: string): boolean {
  if (!/^\w+$/.test(name)) return false;
  const assignment = `(?:(?<!(?:const|let|var) )\\b${name}\\s*=(?![=>])|this,\\s*["']${name}["'],)\\s*`;
  const source = sourceOf(controllerClass);
  if (!new RegExp(assignment).test(source)) return false;
  try {
    const instance = Reflect.construct(controllerClass as new () => object, []);
    return typeof Object.getOwnPropertyDescriptor(instance, name)?.value === 'function';
  } catch {
    // Another field needs a request, so the source has to tell: a function, or a call that may wrap one.
    return new RegExp(`${assignment}(?:/\\*|async\\b|function\\b|[\\w$]*\\s*(?:\\(|=>))`).test(source);
  }
}
