import type { RequestOutput, RequestTypes, UpgradeArgument } from './types/history.js';

/**
 * The type that a request returns.
 *
 * @example
 * type NewPost = Output<typeof PostCreate>;
 */
export type Output<Request> = Request extends { process(...args: never[]): Promise<infer Value> }
  ? Value
  : never;

// The types of a request that a generic function defines are not known until that function is called, so a project's
// declaration files must be able to name the computation. They can reach these, and nothing in types/.
// Each `extends unknown` keeps its name in those files. In a tuple, it would replay the history a second time.
// eslint-disable-next-line @typescript-eslint/no-namespace -- names that need no export of their own
export declare namespace Output {
  /** A type argument of an inferred `VersionedRequest`. It is only for emitted declaration files. */
  type Inferred<Versions, Order, Part extends keyof RequestTypes<Versions, Order>> =
    RequestOutput<Versions, Order> extends unknown ? RequestTypes<Versions, Order>[Part] : never;

  /** The argument of an `upgrade`. It is only for emitted declaration files. */
  type Argument<Entries, Order, V> =
    UpgradeArgument<Entries, Order, V> extends unknown ? UpgradeArgument<Entries, Order, V> : never;
}
