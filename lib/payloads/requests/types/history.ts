// The types that `defineRequest` infers from a request's entries. Start reading this folder here.

import type { Earlier, Oldest, Plain, Sorted } from '../../../versions/version-order.js';
import type { EmbedSteps, EmbedVersions } from './embeds.js';
import type { Align, Get, Member, OrElse } from './objects.js';
import type { Replay, Rules } from './stages.js';

type EmbedsOf<Versions> = { [V in keyof Versions]: Member<Versions[V], 'embed'> }[keyof Versions];

/** The versions of a request and of its embeds, from the request's first entry on. */
type TreeVersions<Versions, Nested = EmbedVersions<EmbedsOf<Versions>>> =
  keyof Versions | Exclude<Nested, Earlier<Nested, Oldest<keyof Versions>>>;

type HasNestedHistory<Versions> = [EmbedVersions<EmbedsOf<Versions>>] extends [never] ? false : true;

/** The orders differ only if an embed has a history. Otherwise both share one replay, which TypeScript caches. */
type History<Versions, Order, KnowsResults> = [Order, HasNestedHistory<Versions>] extends ['version', true]
  ? Replay<Versions, Rules<true, KnowsResults>, Sorted<TreeVersions<Versions>>>
  : Replay<Versions, Rules<false, KnowsResults>, Sorted<keyof Versions>>;

type Stages<Versions, Order, KnowsResults> =
  History<Versions, Order, KnowsResults> extends [unknown, infer All] ? All : never;

/** What is known after version `V`. */
type StageAt<Versions, Order, KnowsResults, V> = Matching<Stages<Versions, Order, KnowsResults>, V>;
type Matching<Stage, V> = Stage extends unknown ? (V extends Get<Stage, 'version'> ? Stage : never) : never;

/** What the upgrade to version `V` is given. That of the first entry is for older clients, whom its schema validates. */
export type UpgradeArgument<Entries, Order, V, At = StageAt<Entries, Order, false, V>> = Align<
  Exclude<OrElse<Get<At, 'input'>, Get<At, 'shape'>>, null | undefined>
>;

/** The input of version `V`'s own clients, which is what its upgrade should return. */
export type UpgradeResult<Entries, Order, V> = Get<StageAt<Entries, Order, false, V>, 'shape'>;

/** What a request returns for any version. A key that only some versions have is optional. */
export type RequestOutput<Versions, Order> = unknown extends Versions
  ? Record<string, unknown>
  : History<Versions, Order, true> extends [infer All, unknown]
    ? Align<All>
    : never;

type PlainVersions<Versions> = Plain<TreeVersions<Versions>> & PropertyKey;
type LaterVersions<Versions> = Exclude<PlainVersions<Versions>, Oldest<PlainVersions<Versions>>>;
type OwnSteps<Versions> = {
  [V in keyof Versions]: [keyof Versions[V] & ('renamed' | 'upgrade')] extends [never] ? never : V;
}[keyof Versions];
type StepVersions<Versions> = LaterVersions<Versions> & (OwnSteps<Versions> | EmbedSteps<EmbedsOf<Versions>>);

/**
 * Whether the request or an embed ever changed. Asking replays the history by version at once, which TypeScript caches.
 * Left until an outer request needs it, the replays of a deep tree would nest past TypeScript's limit.
 */
type HasHistory<Versions> = [LaterVersions<Versions>] extends [never]
  ? false
  : RequestOutput<Versions, 'version'> extends unknown
    ? true
    : never;

/** The type arguments of a `VersionedRequest`. One that never changed needs only the first. */
export interface RequestTypes<Versions, Order> {
  value: RequestOutput<Versions, Order>;
  shapes: HasHistory<Versions> extends false
    ? unknown
    : { [V in PlainVersions<Versions>]: Align<Get<StageAt<Versions, 'version', true, V>, 'all'>> };
  upgraded: HasHistory<Versions> extends false
    ? unknown
    : { [V in StepVersions<Versions>]: Align<Get<StageAt<Versions, 'version', true, V>, 'upgraded'>> };
}
