import { checkOptions, BOOLEAN, FUNCTION, RECORD, STRING, type Rules } from '../../errors/check-options.js';
import { SourceLocation } from '../../errors/source-location.js';
import { getErrorMessage, show } from '../../errors/wording.js';
import { isRecord, remember } from '../../json/values.js';
import { compareVersions, toVersion, type ParsedVersion, type VersionLike } from '../../versions/version.js';
import { ITEM } from '../../json/value-path.js';
import { parseMapPath } from '../map-path.js';
import { runsFor, parseStepVersion, type StepOrder } from '../step.js';
import { checkRenames } from './mapping/check-renamed.js';
import { isStandardSchema } from '../../schema-libraries/object-schemas.js';
import { findHistoryKeys } from './mapping/history-keys.js';
import { PayloadMap } from './mapping/payload-map.js';
import type { RequestEntry } from './request-entry.js';
import { RequestShape, type Embed, type ShapeAt } from './request-shape.js';
import type { RequestStep } from './run-upgrades.js';
import type { EmbedOptions, RequestVersion, VersionedRequest } from './request-types.js';

export const SHAPE_AT = Symbol.for('koa-versioned-routes.shapeAt');
export const HISTORY = Symbol.for('koa-versioned-routes.history');

const findShapeAt = (request: unknown): ShapeAt | undefined =>
  (request as { [SHAPE_AT]?: ShapeAt } | undefined)?.[SHAPE_AT];

/** A request as one version sees it. */
export const getRequestShape = (request: VersionedRequest, version: VersionLike): RequestShape =>
  findShapeAt(request)!(toVersion(version));

/** A request's entries. For a `property()`, they are those of the whole request. */
export const getRequestHistory = (request: VersionedRequest): RequestHistory =>
  Reflect.get(request, HISTORY) as RequestHistory;

const VERSION_RULES: Rules<RequestVersion> = {
  schema: ['a Standard Schema, such as one from Zod', isStandardSchema],
  map: RECORD,
  embed: RECORD,
  renamed: RECORD,
  upgrade: FUNCTION,
  description: STRING,
  breaking: BOOLEAN,
};

/** The entries of one request, oldest first. */
export class RequestHistory {
  readonly entries: RequestEntry[] = [];
  readonly #shapes = new WeakMap<ParsedVersion, RequestShape>();
  /** Each entry's shape and step, with maps that know the keys before and after them. */
  readonly #compiled = new Map<RequestEntry, Pick<RequestEntry, 'shape' | 'step'>>();
  #isChecked = false;

  constructor(
    readonly name: string,
    versions: Readonly<Record<string, RequestVersion>>,
    readonly stepOrder: StepOrder | undefined,
    readonly location: SourceLocation,
  ) {
    const sorted = Object.entries(versions)
      .map(([label, given]) => ({ version: toVersion(label), given }))
      .sort((a, b) => compareVersions(a.version, b.version));
    for (const { version, given } of sorted) {
      try {
        if (this.entries.at(-1)?.version.is(version))
          throw new TypeError('It is given twice. Merge the two.');
        checkOptions('It', given, VERSION_RULES);
        const previous = this.entries.findLast((entry) => entry.version.plain);
        this.entries.push({
          version,
          given,
          shape: toShape(given, previous?.shape),
          step: this.#toStep(version, given),
        });
      } catch (cause) {
        throw new TypeError(`${name}, version ${version.label}: ${getErrorMessage(cause)}`, { cause });
      }
    }
    for (const [entry, keys] of findHistoryKeys(this.entries)) {
      const { shape, step } = entry;
      this.#compiled.set(entry, {
        shape: new RequestShape(shape.schema, shape.map.withKeys(keys.map), shape.embeds),
        step: step && { ...step, renamed: step.renamed?.withKeys(keys.renamed) },
      });
    }
  }

  /** The closest entry at or before a version, or else the first. */
  getEntryAt(wanted: ParsedVersion): RequestEntry {
    return this.entries.findLast(({ version }) => wanted.atLeast(version)) ?? this.entries[0]!;
  }

  readonly shapeAt: ShapeAt = (version) => this.#shapes.get(version) ?? this.#addShape(version);

  #addShape(version: ParsedVersion): RequestShape {
    // Checked on first use, because at definition a recursive schema may refer to something that does not exist yet.
    if (!this.#isChecked) this.location.blame(() => checkRenames(this.name, this.entries));
    this.#isChecked = true;
    const own = this.#compiled.get(this.getEntryAt(version))!;
    const steps = [...this.#compiled.values()].flatMap(({ step }) => {
      if (!step || !runsFor(version, step)) return [];
      // A client from before the first entry is validated by that entry's schema, so it already sends the new names.
      return step === own.step ? { ...step, renamed: undefined } : step;
    });
    const { schema, map, embeds } = own.shape;
    return remember(this.#shapes, version, () =>
      steps.length ? new RequestShape(schema, map, embeds, steps) : own.shape,
    );
  }

  #toStep(
    version: ParsedVersion,
    { renamed, upgrade, description, breaking }: RequestVersion,
  ): RequestStep | undefined {
    if (!renamed && !upgrade) {
      if (description == null) return undefined;
      throw new TypeError(
        'Its description is for "renamed" or "upgrade", and it has neither. Add one, or describe a change().',
      );
    }
    return {
      version: parseStepVersion(version),
      description,
      breaking: breaking ?? true,
      owner: this.name,
      location: this.location,
      renamed: renamed ? PayloadMap.compile(renamed) : undefined,
      upgrade: upgrade as RequestStep['upgrade'],
    };
  }
}

function toShape(given: RequestVersion, previous: RequestShape | undefined): RequestShape {
  const { schema = previous?.schema, map, embed } = given;
  if (!schema) throw new TypeError('It is the first, so it needs a schema.');
  const embeds = embed
    ? Object.entries(embed).map(([path, value]) => toEmbed(path, value))
    : (previous?.embeds ?? []);
  const compiledMap = map ? PayloadMap.compile(map) : (previous?.map ?? PayloadMap.compile({}));
  return new RequestShape(schema, compiledMap, embeds);
}

function toEmbed(text: string, value: unknown): Embed {
  const path = parseMapPath(text);
  const list = path.at(-1) === ITEM;
  const at = list ? path.slice(0, -1) : path;
  const options =
    isRecord(value) && 'request' in value ? (value as unknown as EmbedOptions) : { request: value as VersionedRequest };
  const shapeAt = findShapeAt(options.request);
  if (!shapeAt || typeof at.at(-1) !== 'string')
    throw new TypeError(`The embed ${show(text)} needs a key, and a request from defineRequest().`);
  const { request, optional, nullable } = checkOptions<EmbedOptions>(`The embed ${show(text)}`, options, {
    request: RECORD,
    optional: BOOLEAN,
    nullable: BOOLEAN,
  });
  return {
    at,
    list,
    shapeAt,
    request: request as VersionedRequest,
    name: request.name,
    optional: optional ?? false,
    nullable: nullable ?? false,
  };
}
