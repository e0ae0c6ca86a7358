import { show } from '../errors/wording.js';
import type { ActionContext, Actions, SuffixedActions } from '../payloads/actions.js';
import type { Contracts } from '../payloads/contract.js';

/** Any member is allowed. The function is there to give `ctx` its type in an action with no contract. */
type Others = Record<
  string,
  ((ctx: ActionContext, input: never) => unknown) | NonNullable<unknown> | null | undefined
>;

/** Through a mapped type the compiler learns the plain members first, while it is still reading the actions. */
type Learnt<Seen> = { [Name in keyof Seen]: Seen[Name] };

/** A method that it has yet to read is `unknown` in `Seen`. */
type This<Seen, Declared> = {
  [Name in keyof Seen]: unknown extends Seen[Name]
    ? Name extends keyof Declared
      ? NonNullable<Declared[Name]>
      : (...args: unknown[]) => unknown
    : Seen[Name];
};

/**
 * A controller that is an object, whose contracts give each action its input's type and check what it returns.
 *
 * @example
 * export default defineController({
 *   contracts: { create: { request: PostCreate, response: Post, status: 201 } },
 *   create: (ctx, { body }) => posts.add(body),
 * });
 */
export function defineController<
  Members extends object,
  Seen,
  const All extends Contracts = Record<never, never>,
>(
  controller: { contracts?: All } & NoInfer<Actions<All> & SuffixedActions<All>> &
    Members &
    (Learnt<Seen> | NonNullable<unknown>) &
    Others &
    ThisType<This<Seen, Actions<All>>>,
): Members {
  if (typeof controller !== 'object' || controller === null || Array.isArray(controller))
    throw new TypeError(
      `defineController() needs an object of contracts and actions, not ${show(controller)}. A class takes "implements Actions<typeof contracts>" instead.`,
    );
  return controller;
}
