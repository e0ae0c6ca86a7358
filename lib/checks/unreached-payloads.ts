import { resolveContract } from '../controllers/resolve-contract.js';
import { isBreaking } from '../payloads/changes/older-schemas.js';
import type { Contract } from '../payloads/contract.js';
import { listCases, getDeclaration, isIn, type Declaration } from '../payloads/presenters/declaration.js';
import { partsOfPresenter } from '../payloads/presenters/presenter-parts.js';
import { getRequestHistory, type RequestHistory } from '../payloads/requests/request-history.js';
import type { VersionedRequest } from '../payloads/requests/request-types.js';
import { runsFor } from '../payloads/step.js';
import type { Engine } from '../route-set/engine.js';
import { changesAfter } from '../table/changes.js';
import { remember, toArray } from '../json/values.js';
import { NEWEST, toVersion, type ParsedVersion } from '../versions/version.js';

/** Each presenter and request that a contract or a webhook names, with all the versions of the APIs that use it. */
export interface PayloadUse {
  readonly presenters: Map<Declaration, Set<ParsedVersion>>;
  readonly requests: Map<RequestHistory, Set<ParsedVersion>>;
}

export function payloadsInUse(engine: Engine): PayloadUse {
  const use: PayloadUse = { presenters: new Map(), requests: new Map() };
  const add = <Key>(
    known: Map<Key, Set<ParsedVersion>>,
    key: Key,
    versions: readonly ParsedVersion[],
  ): boolean => {
    const set = remember(known, key, () => new Set<ParsedVersion>());
    const { size } = set;
    for (const version of versions) set.add(version);
    return set.size > size;
  };
  function addRequest(request: VersionedRequest, versions: readonly ParsedVersion[]): void {
    if (!add(use.requests, getRequestHistory(request), versions)) return;
    for (const { shape } of getRequestHistory(request).entries)
      for (const embed of shape.embeds) addRequest(embed.request, versions);
  }

  for (const { api, version, routes } of engine.tables) {
    const versions = api?.versions.all ?? [toVersion(NEWEST)];
    const contracts = [
      ...routes.flatMap(({ route, removed }) =>
        removed ? [] : (resolveContract(route, engine.findAction(route, version)) ?? []),
      ),
      ...Object.values(api?.options.webhooks ?? {}).map(({ payload }): Contract => ({ response: payload })),
    ];
    for (const { request, query, response, responses } of contracts) {
      for (const each of [request, query]) if (each) addRequest(each, versions);
      for (const each of [response, ...Object.values(responses ?? {})].map(getDeclaration))
        if (each) add(use.presenters, each, versions);
    }
  }
  return use;
}

/** For each part of some payloads, the versions that could meet it. */
export function reachOf<Payload, Part>(
  uses: Map<Payload, Set<ParsedVersion>>,
  partsOf: (payload: Payload) => readonly Part[],
): Map<Part, ParsedVersion[]> {
  const reach = new Map<Part, ParsedVersion[]>();
  for (const [payload, versions] of uses)
    for (const part of partsOf(payload)) remember(reach, part, () => []).push(...versions);
  return reach;
}

export const everyPart = (declaration: Declaration): ReturnType<typeof partsOfPresenter> =>
  partsOfPresenter(declaration, undefined, () => true);

/** Fields, entries, steps and changes that no declared version reaches, as they are left when a version is deleted. */
export function unreachedPayloads(engine: Engine, { presenters, requests }: PayloadUse): string[] {
  const found: string[] = [];
  const note = (place: { toString(): string }, what: string): number =>
    found.push(`${place.toString()}: No version reaches ${what}.`);

  for (const [member, versions] of reachOf(presenters, (each) => everyPart(each).members))
    if (!versions.some((version) => isIn(version, member)))
      note(member.place, `the field "${member.name}" of ${member.owner}. Delete it, or correct its versions`);
  for (const [root, versions] of reachOf(presenters, (each) => listCases(each).flatMap(({ roots }) => roots)))
    if (!versions.some((version) => isIn(version, root)))
      note(root.place, `the root key "${root.name}". Delete it, or correct its versions`);
  for (const [step, versions] of reachOf(presenters, (each) => everyPart(each).downgrades))
    if (!versions.some((version) => runsFor(version, step)))
      note(step.place, `downgrade(${step.version.label}) of ${step.owner}, since none is older. Delete it`);

  for (const [history, all] of requests) {
    const { name, place, entries } = history;
    const versions = [...all];
    const used = [...new Set(versions.map((version) => history.entryAt(version)))];
    for (const entry of entries) {
      const { step, given, shape, version } = entry;
      const stepRuns = step && versions.some((each) => runsFor(each, step));
      const isCarried = used.some(
        ({ shape: later, given: own }) =>
          (given.schema && !own.schema && later.schema === shape.schema) ||
          (given.map && later.map === shape.map) ||
          (given.embed && later.embeds === shape.embeds),
      );
      if (!used.includes(entry) && !isCarried && !stepRuns)
        note(place, `the entry for version ${version.label} of ${name}. Delete it, or correct its version`);
      else if (step && !stepRuns)
        note(
          place,
          `the steps of version ${version.label} of ${name}, since none is older. Delete its "renamed" and "upgrade"`,
        );
    }
  }

  for (const api of engine.plan.apis) {
    const reached = new Set(api.versions.all.flatMap((version) => changesAfter(api, version)));
    for (const { options, source } of api.declaration.versions)
      for (const change of toArray(options.changes))
        if (!reached.has(change as never) && isBreaking(change))
          note(source, `the change "${change.description}", since none is older. Delete it`);
  }
  return found;
}
