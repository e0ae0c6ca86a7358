import type { Context } from 'koa';
import { isTooDeep } from '../../errors/invalid-request.js';
import { isRecord, parseJson } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import {
  findRoundedBigints,
  mayHoldUnsafeInteger,
  SEND_DIGITS,
} from '../../schema-libraries/input/exact-values.js';
import { ValidationIssues, toPointer } from './validation-issues.js';
import { findPartKind, type PartKind } from './part-kinds.js';
import { processInput } from './process-input.js';
import type { RequestShape } from './request-shape.js';
import type { ProcessResult } from './request-types.js';
import { TextInput } from './text-input.js';
import { getOwnType } from '../../schema-libraries/validate.js';

type Result = ProcessResult<unknown>;

/** Reads one version's HTTP input by a request. */
export class RequestReader {
  #text: TextInput | undefined;
  #names: TextInput | undefined;

  constructor(
    readonly version: ParsedVersion,
    readonly shape: RequestShape,
  ) {}

  get text(): TextInput {
    return (this.#text ??= new TextInput(this.shape.inputType(this.version)));
  }

  /** Gathers bracketed names. A schema with no JSON Schema still shows its keys, and would drop `tag[]` unseen. */
  nest(flat: Record<string, unknown>): Record<string, unknown> {
    this.#names ??= new TextInput({
      anyOf: [this.shape.inputType(this.version), getOwnType(this.shape.schema)],
    });
    return this.#names.nest(flat);
  }

  findPartKind(name: string): PartKind | undefined {
    return findPartKind(this.shape.inputType(this.version), name);
  }

  declares(key: string): boolean {
    return this.text.declares(key) ?? this.shape.mayHave(key);
  }

  process(input: unknown, ctx: Context): Promise<Result> {
    return processInput(this.shape, input, this.version, { ctx });
  }

  /** For a body that changes have converted. They may have made digits or a bigint of a number that parsing rounded. */
  async processConverted(input: unknown, json: string, ctx: Context): Promise<Result> {
    const result = await this.process(input, ctx);
    if (!result.success || !mayHoldUnsafeInteger(json)) return result;
    const faults = new ValidationIssues(parseJson(json));
    if (isTooDeep(faults.sent)) return result;
    for (const place of findRoundedBigints(faults.sent, result.data)) faults.add(place, SEND_DIGITS);
    return faults.count ? { success: false, errors: faults.listed, count: faults.count } : result;
  }

  processText(input: unknown, ctx: Context): Promise<Result> {
    return processInput(this.shape, input, this.version, { ctx, isText: true });
  }

  /** `parameter` names the API's version, and must not count against a schema that does not know of it. */
  async processQuery(query: unknown, ctx: Context, parameter: string | undefined): Promise<Result> {
    if (parameter === undefined || !isRecord(query) || !Object.hasOwn(query, parameter))
      return this.processText(query, ctx);
    const { [parameter]: version, ...others } = query;
    const own = new TextInput(getOwnType(this.shape.schema));
    if (this.text.declares(parameter) || own.declares(parameter)) return this.processText(query, ctx);
    if (own.mayRefuse(parameter, version)) return this.processText(others, ctx);

    // Only a try can tell of a schema that we cannot look into, or that is strict after a pipe.
    const result = await this.processText(query, ctx);
    const blamed = own.isKnown ? [toPointer([parameter])] : [toPointer([parameter]), toPointer([])];
    const mayBeToBlame = !result.success && result.errors.some(({ pointer }) => blamed.includes(pointer));
    return mayBeToBlame ? this.processText(others, ctx) : result;
  }

  /** Parsers give `{}` or `''` for a body of no bytes, which a schema for an optional body must not be held to. */
  async processEmpty(parsed: unknown, ctx: Context): Promise<Result> {
    if (!this.shape.isOptional) return this.process(parsed, ctx);
    const absent = await this.process(undefined, ctx);
    if (absent.success && absent.data !== undefined) return absent;
    const result = await this.process(parsed, ctx);
    return result.success ? result : absent;
  }
}
