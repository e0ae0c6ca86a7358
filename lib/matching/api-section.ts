import type { Context } from 'koa';
import { ApiError } from '../errors/api-error.js';
import { formatList } from '../errors/wording.js';
import type { Claim } from '../negotiation/claim.js';
import type { Choice, Negotiator, Refusal } from '../negotiation/negotiator.js';
import { PathTooComplexError, withinBudget } from '../paths/matcher/match-budget.js';
import { hasAt } from '../paths/path-syntax.js';
import type { Api } from '../table/api.js';
import type { Split } from '../table/version-segment.js';
import { isThenable } from '../json/values.js';
import { isBrownedOut, isEnding, isRetired } from '../versions/lifecycle.js';
import { compareVersions, type ParsedVersion } from '../versions/version.js';
import { isPreflight, type Outcome, type Section } from './outcome.js';
import { brownoutRefusal } from './refusals.js';
import type { Endpoint, Finder, RouteMatch } from './route-finder.js';

/** Decides what one API does with a request. */
export class ApiSection implements Section {
  /** What all of its paths start with. */
  readonly #start: string;
  readonly #newestFirst: readonly Finder[];

  constructor(
    readonly api: Api,
    readonly negotiator: Negotiator,
    readonly finders: ReadonlyMap<ParsedVersion, Finder>,
    readonly siblings: readonly Section[],
  ) {
    const start = api.declaration.prefix.replace(/\/?[(:*%].*/, '');
    this.#start = api.routes.every(({ path }) => path.startsWith(start)) ? start : '';
    this.#newestFirst = [...finders.values()].reverse();
  }

  resolve(ctx: Context, path: string): Outcome | undefined | Promise<Outcome | undefined> {
    if (!hasAt(path, this.#start, 0) && !this.#startsInAnyCase(path)) return undefined;
    const split = this.api.segment?.split(path);
    const rest = split ? split.rest : path;
    const choice = this.negotiator.choose(ctx, split && claimOf(split));
    if (choice) return this.#decide(ctx, rest, choice) ?? (split ? undefined : this.#guess(ctx, path));
    // The pin may cost a query, so it is not asked about a path that is not ours.
    return this.#knows(ctx, rest) ? this.#askPin(ctx, rest) : this.#guess(ctx, path);
  }

  knows(ctx: Context, path: string): boolean {
    return this.#knows(ctx, this.api.segment?.split(path)?.rest ?? path);
  }

  /** The same path in the next version that has the route and is not itself going away, or else the newest. */
  successor(ctx: Context, rest: string, version: ParsedVersion): string | undefined {
    const { api } = this;
    if (!api.segment) return undefined;
    const keepsRoute = (other: ParsedVersion): unknown => {
      const found = compareVersions(other, version) > 0 ? this.#find(ctx, other, rest) : undefined;
      return found?.endpoint.layer && !isEnding(found.endpoint.served.route.around.lifecycle);
    };
    const later = withinBudget(() => this.negotiator.supported().filter(keepsRoute));
    // The request's own route is settled, and a link is no reason to refuse it.
    if (later instanceof PathTooComplexError) return undefined;
    const next = later.find((other) => !isEnding(api.declared(other).lifecycle)) ?? later.at(-1);
    return next && api.segment.insert(rest, next);
  }

  /** An adopted router may ignore letter case. */
  #startsInAnyCase(path: string): boolean {
    return this.api.adopts && path.slice(0, this.#start.length).toLowerCase() === this.#start.toLowerCase();
  }

  #askPin(ctx: Context, rest: string): Outcome | undefined | Promise<Outcome | undefined> {
    const pin = isPreflight(ctx) ? null : this.api.options.pinnedVersion?.(ctx);
    const decide = (pinned: Awaited<typeof pin>): Outcome | undefined =>
      this.#decide(ctx, rest, this.negotiator.choose(ctx, undefined, pinned ?? null)!);
    return isThenable(pin) ? Promise.resolve(pin).then(decide) : decide(pin);
  }

  #decide(ctx: Context, rest: string, choice: Choice | Refusal): Outcome | undefined {
    if (typeof choice === 'function')
      return isPreflight(ctx) ? this.#preflight(ctx, rest) : this.#refuse(ctx, rest, undefined, choice);
    const { version, claim } = choice;
    const found = this.#find(ctx, version, rest);
    const isServed = found?.endpoint.layer !== undefined;

    if (choice.redirect && !isPreflight(ctx)) {
      if (isServed) return this.#redirect(ctx, rest, version, found);
      if (claim) return this.#refuse(ctx, rest, undefined, () => this.negotiator.unsupported(claim));
    }
    const { lifecycle } = this.api.declared(version);
    const gone = lifecycle && this.#whyGone(version, found);
    const negotiated = { section: this, choice, rest };
    if (isServed && !gone) return { kind: 'route', negotiated, found };
    if (isPreflight(ctx)) return undefined;
    if (gone) return this.#refuse(ctx, rest, choice, gone, found);

    const removed = found?.endpoint.served.removed;
    if (removed) {
      const problem = `This route is removed from version ${version.label}.`;
      return {
        kind: 'refusal',
        negotiated,
        error: this.#absent(ctx, rest, removed.status, 'route_removed', problem),
        matched: found.endpoint,
      };
    }
    const sought = this.#seek(ctx, rest);
    if (!sought) return undefined;
    const problem = `Version ${version.label} does not have this route.`;
    const error = (): ApiError =>
      withinBudget(() => this.#absent(ctx, rest, 404, 'route_not_in_version', problem));
    return {
      kind: 'miss',
      negotiated,
      allowed: this.finders.get(version)!.allowed(ctx, rest),
      error,
      sought,
    };
  }

  /** Why a version does not answer now, if it does not. A sunset that has passed goes before a brownout. */
  #whyGone(version: ParsedVersion, found: RouteMatch | undefined): Refusal | undefined {
    const { api, negotiator } = this;
    const { lifecycle } = api.declared(version);
    if (isRetired(lifecycle, negotiator.now)) return () => negotiator.retired(version);
    if (!lifecycle?.brownouts) return undefined;
    const at = negotiator.now();
    const now = (): Date => at;
    const route = found?.endpoint.layer && found.endpoint.served.route.around.lifecycle;
    if (!isBrownedOut(lifecycle, now) || isRetired(route, now)) return undefined;
    const others = (): string[] =>
      negotiator
        .supported()
        .filter((other) => !isBrownedOut(api.declared(other).lifecycle, now))
        .map(String);
    return () => brownoutRefusal(`Version ${version.label}`, [lifecycle, route], at, others)!;
  }

  /** A preflight cannot carry the headers that name a version, so it gets the default one. */
  #preflight(ctx: Context, rest: string): Outcome | undefined {
    return this.#decide(ctx, rest, {
      version: this.api.versions.default,
      claim: undefined,
      offer: {},
      redirect: false,
    });
  }

  #redirect(ctx: Context, rest: string, version: ParsedVersion, found: RouteMatch): Outcome {
    const [safe, unsafe] = this.api.options.redirectStatus === 302 ? [302, 307] : [301, 308];
    const negotiated = { section: this, choice: undefined, rest };
    return {
      kind: 'redirect',
      negotiated,
      status: isSafe(ctx) ? safe : unsafe,
      path: this.api.segment!.insert(rest, version),
      sought: found.endpoint,
    };
  }

  /** Refuses at once what is surely meant for this API. With a method that no version has, the app may know better. */
  #refuse(
    ctx: Context,
    rest: string,
    choice: Choice | undefined,
    error: Refusal,
    own?: RouteMatch,
  ): Outcome | undefined {
    const negotiated = { section: this, choice, rest };
    let found = own;
    for (const finder of this.#newestFirst) found ??= finder.find(ctx, ctx.method, rest);
    if (found)
      return { kind: 'refusal', negotiated, error: error(), [choice ? 'matched' : 'sought']: found.endpoint };
    const sought = this.#seek(ctx, rest);
    return sought && { kind: 'miss', negotiated, allowed: [], error, sought };
  }

  /** Reads `/api/asdf/users` as an unknown version, where the policy would serve one. */
  #guess(ctx: Context, path: string): Outcome | undefined {
    const policy = this.api.options.unknownVersion;
    const servesUnknown = policy === 'redirect' || policy === 'default';
    const split = servesUnknown && isSafe(ctx) ? this.api.segment?.guess(path) : undefined;
    if (!split || this.siblings.some((section) => section.knows(ctx, path))) return undefined;
    const choice = this.negotiator.choose(ctx, claimOf(split));
    const outcome = typeof choice === 'object' ? this.#decide(ctx, split.rest, choice) : undefined;
    return outcome?.kind === 'route' || outcome?.kind === 'redirect' ? outcome : undefined;
  }

  #absent(ctx: Context, path: string, status: number, code: string, problem: string): ApiError {
    const supported = this.negotiator.supported();
    const has = (version: ParsedVersion): unknown => {
      if (ctx.method === 'OPTIONS') return this.finders.get(version)?.allowed(ctx, path).length;
      const endpoint = this.#find(ctx, version, path)?.endpoint;
      return endpoint?.layer && !isRetired(endpoint.served.route.around.lifecycle, this.negotiator.now);
    };
    const availableVersions = supported.filter(has).map(String);
    const advice = availableVersions.length
      ? ` It is in version ${formatList(availableVersions, 'and')}.`
      : '';
    return new ApiError(status, problem + advice, {
      code,
      availableVersions,
      supportedVersions: supported.map(String),
    });
  }

  #find(ctx: Context, version: ParsedVersion, path: string): RouteMatch | undefined {
    return this.finders.get(version)?.find(ctx, ctx.request.method, path);
  }

  #knows(ctx: Context, path: string): boolean {
    return this.#seek(ctx, path) !== undefined;
  }

  #seek(ctx: Context, path: string): Endpoint | undefined {
    let endpoint: Endpoint | undefined;
    for (const finder of this.#newestFirst) endpoint ??= finder.seek(ctx, path);
    return endpoint;
  }
}

const claimOf = ({ text, version }: Split): Claim => ({ by: 'path', text, version });

const isSafe = ({ method }: Context): boolean => method === 'GET' || method === 'HEAD';
