import { formatValuePath } from '../json/value-path.js';
import { listCases } from '../payloads/presenters/declaration.js';
import { hasPath, mayMakeKeys, sentOutline } from '../payloads/requests/mapping/check-renames.js';
import type { Engine } from '../route-set/engine.js';
import type { ParsedVersion } from '../versions/version.js';
import { describeRange, inRange, type VersionRange } from '../versions/version-range.js';
import { everyPart, reachOf, type PayloadUse } from './unreached-payloads.js';

type Limited = [
  place: { toString(): string },
  what: string,
  range: VersionRange,
  versions: readonly ParsedVersion[],
];

/** Bounds that select no declared version, or all of them. Either is more likely a slip than a plan. */
export function findUnusedBounds({ plan }: Engine, { presenters }: PayloadUse): string[] {
  const ofApis = plan.apis.flatMap(({ routes, options, declaration, versions: { all } }) => [
    ...routes.flatMap(({ source, around }) =>
      around.ranges.map((range): Limited => [source, 'This route', range, all]),
    ),
    ...Object.entries(options.webhooks ?? {}).map(([name, range]): Limited => [
      declaration.source,
      `The webhook "${name}"`,
      range,
      all,
    ]),
  ]);
  const parts = reachOf(presenters, (each) => [
    ...everyPart(each).members,
    ...listCases(each).flatMap(({ roots }) => roots),
  ]);
  // A field that no version shows is reported as unreached, and one that only unversioned routes show has no versions to select.
  const ofPayloads = [...parts]
    .map(([part, versions]): Limited => [
      part.place,
      `"${part.name}"`,
      part,
      versions.filter((each) => !each.is('latest')),
    ])
    .filter(([, , range, versions]) => versions.some((version) => inRange(version, range)));

  const warnings = [...ofApis, ...ofPayloads].flatMap(([place, what, range, versions]) => {
    const say = (bounds: VersionRange, which: string, fix: string): string =>
      `${place.toString()}: ${what} has ${describeRange(bounds)}, which selects ${which}. ${fix}`;
    if (!versions.some((version) => inRange(version, range)))
      return say(range, 'no declared version', 'Correct it, or declare that version.');
    return (['since', 'until', 'before'] as const)
      .filter(
        (bound) =>
          range[bound] != null && versions.every((version) => inRange(version, { [bound]: range[bound] })),
      )
      .map((bound) =>
        say({ [bound]: range[bound] }, 'every declared version', 'Correct it, or take it out.'),
      );
  });
  return [...new Set(warnings)];
}

/** A map's key that its schema lacks moves nothing, and still drops whatever is sent under its target. */
export function findUnusedMapKeys({ requests }: PayloadUse): string[] {
  return [...requests.keys()].flatMap(({ name, place, entries }) =>
    entries.flatMap(({ version, given, shape }) => {
      const isPiped = '_zod' in shape.schema ? mayMakeKeys(shape) : 'pipe' in shape.schema;
      if (isPiped || !(given.schema ?? given.map ?? given.embed)) return [];
      const outline = sentOutline(shape);
      const keys = [...shape.map.moves.all.map(({ from }) => from), ...shape.map.unions.map(({ at }) => at)];
      const fix = given.map
        ? 'Correct the key.'
        : 'It carries forward from an older entry, so end it with map: {}.';
      return keys
        .filter((key) => hasPath(outline, key) === false)
        .map(
          (key) =>
            `${place.toString()}: ${name}, version ${version.label}: The map has '${formatValuePath(key)}', which the schema lacks. ${fix}`,
        );
    }),
  );
}
