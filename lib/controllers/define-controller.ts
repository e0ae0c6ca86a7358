import { show } from '../errors/wording.js';
import type { ActionContext, Actions, SuffixedActions } from '../payloads/actions.js';
import type { Contracts } from '../payloads/contract.js';

/** Allows any other property. The function type is there to type `ctx` in an action that has no contract. */
type OtherProperties = Record<
  string,
  ((ctx: ActionContext, input: never) => unknown) | NonNullable<unknown> | null | undefined
>;

/** A mapped type lets the compiler infer the plain properties first, while it is still checking the actions. */
type EarlyInference<Inferred> = { [Name in keyof Inferred]: Inferred[Name] };

/** The type of `this` in an action. A method that the compiler has not yet checked is `unknown` in `Inferred`. */
type ControllerThis<Inferred, Declared> = {
  [Name in keyof Inferred]: unknown extends Inferred[Name]
    ? Name extends keyof Declared
      ? NonNullable<Declared[Name]>
      : (...args: unknown[]) => unknown
    : Inferred[Name];
};

/**
 * Defines a controller as a plain object. Its contracts type each action's input, and check the type of its result.
 *
 * @example
 * export default defineController({
 *   contracts: { create: { request: PostCreate, response: Post, status: 201 } },
 *   create: (ctx, { body }) => posts.add(body),
 * });
 */
export function defineController<
  Definition extends object,
  Inferred,
  const All extends Contracts = Record<never, never>,
>(
  controller: { contracts?: All } & NoInfer<Actions<All> & SuffixedActions<All>> &
    Definition &
    (EarlyInference<Inferred> | NonNullable<unknown>) &
    OtherProperties &
    ThisType<ControllerThis<Inferred, Actions<All>>>,
): Definition {
  if (typeof controller !== 'object' || controller === null || Array.isArray(controller))
    throw new TypeError(
      `defineController() needs an object of contracts and actions, not ${show(controller)}. A class takes "implements Actions<typeof contracts>" instead.`,
    );
  return controller;
}
