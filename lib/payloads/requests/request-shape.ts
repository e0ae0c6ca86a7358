import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Context } from 'koa';
import { getErrorMessage } from '../../errors/wording.js';
import { isRecord, remember, toArray } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import { Definitions, orNull, withDefinitions, type JsonSchema } from '../../json-schema/definitions.js';
import { findSchemasAt } from '../../json-schema/find-schemas.js';
import { ITEM, getOwn, setOwn, getValueAt, type MapPath, type ValuePath } from '../../json/value-path.js';
import { replaceAt, startsWith } from '../map-path.js';
import { getObjectId } from '../step.js';
import type { ValidationIssues } from './validation-issues.js';
import { getInputJsonSchema } from '../../schema-libraries/input-schema.js';
import { withTypeAt, type InputType } from '../../schema-libraries/input/input-type.js';
import type { PayloadMap } from './mapping/payload-map.js';
import { runUpgrades, type RequestStep } from './run-upgrades.js';
import {
  declaresOptionality,
  findPropertySchema,
  mayHaveProperty,
} from '../../schema-libraries/object-schemas.js';
import type { VersionedRequest } from './request-types.js';
import { truncateToSchema } from './sent-path.js';
import { getInputType, hasBigintOrDate, isOptional, validate } from '../../schema-libraries/validate.js';

export type ShapeAt = (version: ParsedVersion) => RequestShape;

/** Another request, embedded at a key or at each item of the array there. */
export interface Embed {
  /** The path of the key. */
  readonly at: MapPath;
  /** Whether the key holds an array of the request. */
  readonly list: boolean;
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly name: string;
  readonly request: VersionedRequest;
  readonly shapeAt: ShapeAt;
}

/** A request as one version sees it: its schema, map and embeds, and the steps that bring its input up to date. */
export class RequestShape {
  readonly #inputTypes = new WeakMap<ParsedVersion, InputType>();
  #hasBigintOrDate: boolean | undefined;
  #isOptional: boolean | undefined;

  constructor(
    readonly schema: StandardSchemaV1,
    readonly map: PayloadMap,
    readonly embeds: readonly Embed[],
    /** The steps of later entries, oldest first. */
    readonly steps: readonly RequestStep[] = [],
  ) {}

  /** The shape key is equal for versions whose clients send the same input with the same meaning. */
  getShapeKey(version: ParsedVersion): string {
    const upgrades = this.steps.filter(({ upgrade }) => upgrade).length;
    const embedKeys = this.embeds.map(({ shapeAt }) => shapeAt(version).getShapeKey(version));
    return `${getObjectId(this.schema)} ${upgrades} (${embedKeys.join()})`;
  }

  /**
   * Validates, maps, then runs the steps. `at` is the input's path in the whole payload. Ignore the result if it adds an
   * issue.
   */
  async process(
    input: unknown,
    version: ParsedVersion,
    at: ValuePath,
    issues: ValidationIssues,
    ctx?: Context,
  ): Promise<unknown> {
    const countBefore = issues.count;
    // The embedded values are removed, so that this schema need not declare them.
    let own = input;
    for (const embed of this.embeds) own = await replaceAt(own, embed.at, () => undefined);
    const result = await validate(this.schema, own, issues.validation);
    if (result.issues)
      issues.addIssues(result.issues, (path) => [...at, ...this.#truncateToSendable(path, input)]);

    let value = result.issues ? own : result.value;
    for (const embed of this.embeds) {
      value = await replaceAt(restoreParents(value, input, embed.at), embed.at, (_, path) =>
        processEmbed(embed, getValueAt(input, path), version, [...at, ...path], issues, ctx),
      );
    }
    if (issues.count > countBefore) return undefined;
    value = await this.map.apply(value, input, at, issues);
    if (this.steps.length === 0 || issues.count > countBefore) return value;
    return runUpgrades(this.steps, value, at, issues, { version, ctx });
  }

  /** Traces a path in the result back to its path in the client's payload. */
  findSource(target: ValuePath, version: ParsedVersion, input: unknown): ValuePath {
    const mapped = this.steps.reduceRight(
      (later, { renamed }) => renamed?.findSource(later, undefined) ?? later,
      target,
    );
    const path = this.map.findSource(mapped, input);
    for (const { at, list, shapeAt } of this.embeds) {
      // Resolved before the test below, so that a call at boot reports a `property()` that this version lacks.
      const shape = shapeAt(version);
      const embedPath: MapPath = list ? [...at, ITEM] : at;
      if (!startsWith(path, embedPath)) continue;
      const outer = path.slice(0, embedPath.length);
      return [...outer, ...shape.findSource(path.slice(embedPath.length), version, getValueAt(input, outer))];
    }
    return this.#truncateToSendable(path, input);
  }

  /** Truncates a path to the part that this version's clients can send. */
  #truncateToSendable(path: ValuePath, input: unknown): ValuePath {
    const isSent = path.length === 0 || getValueAt(input, path) !== undefined;
    const leadsToEmbed = this.embeds.some(({ at }) => startsWith(path, at.slice(0, path.length)));
    if (isSent || leadsToEmbed) return path;
    try {
      return truncateToSchema(path, input, getInputJsonSchema(this.schema));
    } catch {
      // A schema with no JSON Schema can still validate.
      return path;
    }
  }

  /** `name` is the request's name, for the error message. */
  jsonSchema(version: ParsedVersion, name: string): JsonSchema {
    try {
      return this.#buildJsonSchema(version);
    } catch (cause) {
      throw new TypeError(
        `${name} has no JSON Schema in version ${version.label}: ${getErrorMessage(cause)}`,
        {
          cause,
        },
      );
    }
  }

  #buildJsonSchema(version: ParsedVersion): JsonSchema {
    const { $defs, ...root } = structuredClone(getInputJsonSchema(this.schema)) as JsonSchema;
    const own = isRecord($defs) ? $defs : {};
    const definitions = new Definitions('#/$defs/');
    Object.keys(own).forEach((name) => definitions.reserve(name));

    for (const { at, list, optional, nullable, name, shapeAt } of this.embeds) {
      const embedded = definitions.add(name, shapeAt(version).jsonSchema(version, name));
      const schema = list ? { type: 'array', items: embedded } : embedded;
      const key = at.at(-1) as string;
      for (const parent of findSchemasAt(root, at.slice(0, -1), own)) {
        parent.properties ??= {};
        setOwn(parent.properties as object, key, nullable ? orNull(schema) : schema);
        if (!optional) parent.required = [...new Set([...toArray(parent.required), key])];
      }
    }
    return withDefinitions(root, { ...own, ...definitions.schemas });
  }

  /** Whether a client may send nothing at all. */
  get isOptional(): boolean {
    this.#isOptional ??= isOptional(this.schema);
    if (!this.#isOptional) return false;
    return !declaresOptionality(this.schema) || this.embeds.every(({ optional }) => optional);
  }

  /** The type that guides how a version's input is read, embeds included. */
  inputType(version: ParsedVersion): InputType {
    const addEmbed = (outer: InputType, { at, list, shapeAt }: Embed): InputType => {
      const embedded = shapeAt(version).inputType(version);
      return withTypeAt(outer, at, {
        anyOf: [list ? { type: 'array', items: embedded } : embedded, { type: 'null' }],
      });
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
    return mayHaveProperty(this.schema, key);
  }

  /** The shape of one top-level key. */
  property(key: string, version: ParsedVersion, name: string): RequestShape {
    const embedded = this.embeds.find(({ at, list }) => !list && at.length === 1 && at[0] === key);
    const upgraded = this.steps.find(({ upgrade }) => upgrade);
    if (upgraded) {
      throw new TypeError(
        `${name} has an upgrade in version ${upgraded.version.label}, which cannot run on "${key}" alone. Give that part a request of its own.`,
      );
    }
    let targetPath = this.map.findTarget([key]);
    const steps = this.steps.map((step) => {
      const renamed = step.renamed?.within(targetPath);
      targetPath = step.renamed?.findTarget(targetPath) ?? targetPath;
      return { ...step, renamed };
    });
    if (embedded) {
      const inner = embedded.shapeAt(version);
      return new RequestShape(inner.schema, inner.map, inner.embeds, [...inner.steps, ...steps]);
    }
    const schema = findPropertySchema(this.schema, key);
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

/**
 * Restores the parents of an embed that the client sent, and that the schema stripped because it does not declare them.
 */
function restoreParents(value: unknown, sent: unknown, [segment, ...rest]: MapPath): unknown {
  if (segment === undefined) return value;
  if (segment === ITEM) {
    const items = value ?? (Array.isArray(sent) ? sent.map(() => undefined) : value);
    return Array.isArray(items) ? items.map((item, i) => restoreParents(item, getOwn(sent, i), rest)) : value;
  }
  if (!isRecord(sent) || (value !== undefined && !isRecord(value))) return value;
  const child = restoreParents(getOwn(value, segment), getOwn(sent, segment), rest);
  return child === undefined ? (value ?? {}) : { ...value, [segment]: child };
}

async function processEmbed(
  embed: Embed,
  sent: unknown,
  version: ParsedVersion,
  at: ValuePath,
  issues: ValidationIssues,
  ctx: Context | undefined,
): Promise<unknown> {
  if ((sent === undefined && embed.optional) || (sent === null && embed.nullable)) return sent;
  const shape = embed.shapeAt(version);
  if (!embed.list) return shape.process(sent, version, at, issues, ctx);
  if (!Array.isArray(sent)) return issues.add(at, 'Expected a list');
  const items: unknown[] = [];
  for (const [i, item] of sent.entries())
    items.push(await shape.process(item, version, [...at, i], issues, ctx));
  return items;
}
