import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Context } from 'koa';
import { getErrorMessage } from '../../errors/wording.js';
import { isRecord, remember, toArray } from '../../json/values.js';
import type { ParsedVersion, Version } from '../../versions/version.js';
import { Definitions, orNull, withDefinitions, type JsonSchema } from '../../json-schema/definitions.js';
import { schemasAt } from '../../json-schema/find-schemas.js';
import {
  formatValuePath,
  ITEM,
  getOwn,
  replaceAt,
  setOwn,
  startsWith,
  valueAt,
  type MapPath,
  type ValuePath,
} from '../../json/value-path.js';
import { getObjectId, type PayloadStep } from '../step.js';
import { isSchema, type ValidationIssues } from './validation-issues.js';
import { getInputJsonSchema } from '../../schema-libraries/input-schema.js';
import { withTypeAt, type InputType } from '../../schema-libraries/input/input-type.js';
import type { PayloadMap } from './mapping/payload-map.js';
import { plainCopy } from '../../json/deep-copy.js';
import type { VersionedRequest } from './request-types.js';
import { withinSchema } from './sent-path.js';
import { getInputType, hasBigintOrDate, isOptional, validate } from '../../schema-libraries/validate.js';

export type ShapeAt = (version: ParsedVersion) => RequestShape;

/** Another request that stands at a key, or at each item of the list there. */
export interface Embed {
  /** The path of the key. */
  readonly at: MapPath;
  readonly list: boolean;
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly name: string;
  readonly request: VersionedRequest;
  readonly shapeAt: ShapeAt;
}

/** Standard Schema has no way to reach a property, so it is asked for as Zod, Valibot and Yup would be asked. */
const MEMBERS = ['shape', 'entries', 'fields'];

/** What a later entry does to an older client's input. */
export interface RequestStep extends PayloadStep {
  readonly renamed: PayloadMap | undefined;
  readonly upgrade: ((value: never, about: UpgradeContext) => unknown) | undefined;
}

/** The second argument of `upgrade`. */
export interface UpgradeContext {
  /** The client's. */
  readonly version: Version;
  /** The request, under a contract. */
  readonly ctx: Context | undefined;
}

/** A request as one version knows it. */
export class RequestShape {
  readonly #inputTypes = new WeakMap<ParsedVersion, InputType>();
  #hasBigintOrDate: boolean | undefined;
  #isOptional: boolean | undefined;

  constructor(
    readonly schema: StandardSchemaV1,
    readonly map: PayloadMap,
    readonly embeds: readonly Embed[],
    /** Those of later entries, oldest first. */
    readonly steps: readonly RequestStep[] = [],
  ) {}

  /** Equal for versions whose clients send the same, and mean the same by it. */
  epoch(version: ParsedVersion): string {
    const upgrades = this.steps.filter(({ upgrade }) => upgrade).length;
    return `${getObjectId(this.schema)} ${upgrades} (${this.embeds.map(({ shapeAt }) => shapeAt(version).epoch(version)).join()})`;
  }

  /** Validates, maps, then takes the steps. The result means nothing once `faults` has any. */
  async process(
    input: unknown,
    version: ParsedVersion,
    at: ValuePath,
    faults: ValidationIssues,
    ctx?: Context,
  ): Promise<unknown> {
    const before = faults.count;
    // The embedded parts are taken out, so that this schema need not know of them.
    let own = input;
    for (const embed of this.embeds) own = await replaceAt(own, embed.at, () => undefined);
    const result = await validate(this.schema, own, faults.validation);
    if (result.issues) faults.addIssues(result.issues, (place) => [...at, ...this.#sendable(place, input)]);

    let value = result.issues ? own : result.value;
    for (const embed of this.embeds) {
      value = await replaceAt(withParents(value, input, embed.at), embed.at, (_, place) =>
        processEmbed(embed, valueAt(input, place), version, [...at, ...place], faults, ctx),
      );
    }
    if (faults.count > before) return undefined;
    value = await this.map.apply(value, input, at, faults);
    for (const { renamed, upgrade } of this.steps) {
      if (renamed && faults.count === before) value = await renamed.apply(value, value, at, faults);
      if (!upgrade || faults.count > before || value == null) continue;
      // An upgrade may write to its argument, and a schema's default is shared by every request.
      const copy = plainCopy(value);
      value = (await upgrade(copy as never, { version, ctx })) ?? copy;
    }
    return value;
  }

  /** Where a place in the result was in the client's payload. */
  sourceOf(target: ValuePath, version: ParsedVersion, input: unknown): ValuePath {
    const mapped = this.steps.reduceRight(
      (later, { renamed }) => renamed?.sourceOf(later, undefined) ?? later,
      target,
    );
    const place = this.map.sourceOf(mapped, input);
    for (const { at, list, shapeAt } of this.embeds) {
      // Every embed is resolved, so that a call at boot finds a property that this version lacks.
      const shape = shapeAt(version);
      const path: MapPath = list ? [...at, ITEM] : at;
      if (!startsWith(place, path)) continue;
      const outer = place.slice(0, path.length);
      return [...outer, ...shape.sourceOf(place.slice(path.length), version, valueAt(input, outer))];
    }
    return this.#sendable(place, input);
  }

  /** A place, as far as this version's clients can send it. */
  #sendable(place: ValuePath, input: unknown): ValuePath {
    const isSent = place.length === 0 || valueAt(input, place) !== undefined;
    const leadsToEmbed = this.embeds.some(({ at }) => startsWith(place, at.slice(0, place.length)));
    if (isSent || leadsToEmbed) return place;
    try {
      return withinSchema(place, input, getInputJsonSchema(this.schema));
    } catch {
      // A schema that cannot be described still validates.
      return place;
    }
  }

  /** `name` is the request's, for an error. */
  jsonSchema(version: ParsedVersion, name: string): JsonSchema {
    try {
      return this.#describe(version);
    } catch (cause) {
      throw new TypeError(
        `${name} has no JSON Schema in version ${version.label}: ${getErrorMessage(cause)}`,
        {
          cause,
        },
      );
    }
  }

  #describe(version: ParsedVersion): JsonSchema {
    const { $defs, ...root } = structuredClone(getInputJsonSchema(this.schema)) as JsonSchema;
    const own = isRecord($defs) ? $defs : {};
    const definitions = new Definitions('#/$defs/');
    Object.keys(own).forEach((name) => definitions.reserve(name));

    for (const { at, list, optional, nullable, name, shapeAt } of this.embeds) {
      const one = definitions.add(name, shapeAt(version).jsonSchema(version, name));
      const schema = list ? { type: 'array', items: one } : one;
      const key = at.at(-1) as string;
      for (const holder of schemasAt(root, at.slice(0, -1), own)) {
        setOwn((holder.properties ??= {}), key, nullable ? orNull(schema) : schema);
        if (!optional) holder.required = [...new Set([...toArray(holder.required), key])];
      }
    }
    return withDefinitions(root, { ...own, ...definitions.schemas });
  }

  /** Whether a client may send nothing at all. */
  get isOptional(): boolean {
    this.#isOptional ??= isOptional(this.schema);
    return this.#isOptional && (!('_zod' in this.schema) || this.embeds.every(({ optional }) => optional));
  }

  /** What a version's input is read by. */
  inputType(version: ParsedVersion): InputType {
    const addEmbed = (outer: InputType, { at, list, shapeAt }: Embed): InputType => {
      const one = shapeAt(version).inputType(version);
      return withTypeAt(outer, at, { anyOf: [list ? { type: 'array', items: one } : one, { type: 'null' }] });
    };
    return remember(this.#inputTypes, version, () => this.embeds.reduce(addEmbed, getInputType(this.schema)));
  }

  hasBigintOrDate(version: ParsedVersion): boolean {
    this.#hasBigintOrDate ??= hasBigintOrDate(this.schema);
    return (
      this.#hasBigintOrDate || this.embeds.some(({ shapeAt }) => shapeAt(version).hasBigintOrDate(version))
    );
  }

  /** False only for a key that the schema is known to lack. */
  mayHave(key: string): boolean {
    const members = MEMBERS.map((name): unknown => Reflect.get(this.schema, name)).find(isRecord);
    return !members || Object.hasOwn(members, key);
  }

  /** The shape of one top-level key. */
  property(key: string, version: ParsedVersion, name: string): RequestShape {
    const embedded = this.embeds.find(
      ({ at, list }) => !list && formatValuePath(at) === formatValuePath([key]),
    );
    const upgraded = this.steps.find(({ upgrade }) => upgrade);
    if (upgraded) {
      throw new TypeError(
        `${name} has an upgrade in version ${upgraded.version.label}, which cannot run on "${key}" alone. Give that part a request of its own.`,
      );
    }
    let home = this.map.findTarget([key]);
    const steps = this.steps.map((step) => {
      const renamed = step.renamed?.within(home);
      home = step.renamed?.findTarget(home) ?? home;
      return { ...step, renamed };
    });
    if (embedded) {
      const inner = embedded.shapeAt(version);
      return new RequestShape(inner.schema, inner.map, inner.embeds, [...inner.steps, ...steps]);
    }
    const schema = MEMBERS.map((members) => getOwn(Reflect.get(this.schema, members), key)).find(isSchema);
    if (!schema) {
      throw new TypeError(
        `${name} has no schema for "${key}" in version ${version.label}. Check the name, or give that part a request of its own.`,
      );
    }
    const embeds = this.embeds
      .filter(({ at }) => at.length > 1 && at[0] === key)
      .map((embed) => ({ ...embed, at: embed.at.slice(1) }));
    return new RequestShape(schema, this.map.within([key]), embeds, steps);
  }
}

/** Puts back the parents of an embed that the client sent and that the schema, not knowing them, left out. */
function withParents(value: unknown, sent: unknown, [step, ...rest]: MapPath): unknown {
  if (step === undefined) return value;
  if (step === ITEM) {
    const items = value ?? (Array.isArray(sent) ? sent.map(() => undefined) : value);
    return Array.isArray(items) ? items.map((item, i) => withParents(item, getOwn(sent, i), rest)) : value;
  }
  if (!isRecord(sent) || (value !== undefined && !isRecord(value))) return value;
  const member = withParents(getOwn(value, step), getOwn(sent, step), rest);
  return member === undefined ? (value ?? {}) : { ...value, [step]: member };
}

async function processEmbed(
  embed: Embed,
  sent: unknown,
  version: ParsedVersion,
  at: ValuePath,
  faults: ValidationIssues,
  ctx: Context | undefined,
): Promise<unknown> {
  if ((sent === undefined && embed.optional) || (sent === null && embed.nullable)) return sent;
  const shape = embed.shapeAt(version);
  if (!embed.list) return shape.process(sent, version, at, faults, ctx);
  if (!Array.isArray(sent)) return faults.add(at, 'Expected a list');
  const items: unknown[] = [];
  for (const [i, item] of sent.entries())
    items.push(await shape.process(item, version, [...at, i], faults, ctx));
  return items;
}
