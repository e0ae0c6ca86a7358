// Parses the entries of `defineRequest`. It reads no schema, since a recursive one may refer to what does not exist yet.

import { checkOptions, BOOLEAN, FUNCTION, RECORD, STRING, type Rules } from '../../errors/check-options.js';
import type { SourceLocation } from '../../errors/source-location.js';
import { getErrorMessage } from '../../errors/wording.js';
import { ANY_SCHEMA, isStandardSchema } from '../../schema-libraries/object-schemas.js';
import { compareVersions, toVersion, type ParsedVersion } from '../../versions/version.js';
import { parseStepVersion } from '../step.js';
import { parseEmbed } from './embeds/parse-embed.js';
import { PayloadMap } from './mapping/payload-map.js';
import type { RequestEntry } from './request-entry.js';
import { RequestShape } from './request-shape.js';
import type { RequestStep } from './request-steps.js';
import type { RequestVersion } from './request-types.js';

const VERSION_RULES: Rules<RequestVersion> = {
  schema: ['a Standard Schema, such as one from Zod', isStandardSchema],
  map: RECORD,
  embed: RECORD,
  renamed: RECORD,
  upgrade: FUNCTION,
  description: STRING,
  breaking: BOOLEAN,
};

/** Returns the entries, oldest first. */
export function parseEntries(
  name: string,
  versions: Readonly<Record<string, RequestVersion>>,
  location: SourceLocation,
): RequestEntry[] {
  const sorted = Object.entries(versions)
    .map(([label, given]) => ({ version: toVersion(label), given }))
    .sort((a, b) => compareVersions(a.version, b.version));
  const entries: RequestEntry[] = [];
  for (const { version, given } of sorted) {
    try {
      if (entries.at(-1)?.version.is(version)) throw new TypeError('It is given twice. Merge the two.');
      checkOptions('It', given, VERSION_RULES);
      const previous = entries.findLast((entry) => entry.version.plain);
      const shape = parseShape(given, previous?.shape);
      entries.push({ version, given, shape, step: parseStep(version, given, name, location) });
    } catch (cause) {
      throw new TypeError(`${name}, version ${version.label}: ${getErrorMessage(cause)}`, { cause });
    }
  }
  return entries;
}

function parseShape(
  { schema: given, map, embed }: RequestVersion,
  previous: RequestShape | undefined,
): RequestShape {
  const embeds = embed
    ? Object.entries(embed).map(([path, value]) => parseEmbed(path, value))
    : (previous?.embeds ?? []);
  const embedsRoot = embeds.some(({ at }) => at.length === 0);
  const schema = given ?? previous?.schema ?? ANY_SCHEMA;
  if (schema === ANY_SCHEMA && !embedsRoot)
    throw new TypeError(
      previous
        ? 'Its root is no longer embedded, so it needs a schema.'
        : 'It is the first, so it needs a schema.',
    );
  return new RequestShape(
    schema,
    map ? PayloadMap.compile(map) : (previous?.map ?? PayloadMap.compile({})),
    embeds,
  );
}

function parseStep(
  version: ParsedVersion,
  { renamed, upgrade, description, breaking }: RequestVersion,
  owner: string,
  location: SourceLocation,
): RequestStep | undefined {
  if (!renamed && !upgrade) {
    if (description != null)
      throw new TypeError(
        'Its description is for "renamed" or "upgrade", and it has neither. Add one, or describe a change().',
      );
    if (breaking != null)
      throw new TypeError(
        'Its "breaking" is for "renamed" or "upgrade", and it has neither. Take it out: the diff judges a schema by itself.',
      );
    return undefined;
  }
  return {
    version: parseStepVersion(version),
    description,
    breaking: breaking ?? true,
    owner,
    location,
    renamed: renamed ? PayloadMap.compile(renamed) : undefined,
    upgrade: upgrade as RequestStep['upgrade'],
  };
}
