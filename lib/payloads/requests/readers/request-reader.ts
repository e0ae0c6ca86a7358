import type { Context } from 'koa';
import { isTooDeep } from '../../../errors/invalid-request.js';
import { isRecord, parseJson } from '../../../json/values.js';
import type { ParsedVersion } from '../../../versions/version.js';
import {
  findRoundedBigints,
  mayHoldUnsafeInteger,
  SEND_DIGITS,
} from '../../../schema-libraries/input/exact-values.js';
import { ValidationIssues, toPointer } from '../validation-issues.js';
import { HeaderReader } from './header-reader.js';
import { findPartKind, type PartKind } from './part-kinds.js';
import { processInput } from '../process-input.js';
import type { RequestShape } from '../request-shape.js';
import type { ProcessResult } from '../request-types.js';
import { ParameterNames } from './parameter-names.js';
import { getOwnType } from '../../../schema-libraries/validate.js';

type Result = ProcessResult<unknown>;

/** Processes one version's HTTP input with a request. It has a method for each form that the input can arrive in. */
export class RequestReader {
  #names: ParameterNames | undefined;
  #nestableNames: ParameterNames | undefined;
  #headerReader: HeaderReader | undefined;

  constructor(
    readonly version: ParsedVersion,
    readonly shape: RequestShape,
  ) {}

  /** Nests bracketed names. It also uses the keys of a schema that has no JSON Schema, which would silently drop `tag[]`. */
  nest(flat: Record<string, unknown>): Record<string, unknown> {
    this.#nestableNames ??= new ParameterNames({
      anyOf: [this.shape.inputType(this.version), getOwnType(this.shape.schema)],
    });
    return this.#nestableNames.nest(flat);
  }

  #getNames(): ParameterNames {
    this.#names ??= new ParameterNames(this.shape.inputType(this.version));
    return this.#names;
  }

  findPartKind(name: string): PartKind | undefined {
    return findPartKind(this.shape.inputType(this.version), name);
  }

  declares(key: string): boolean {
    return this.#getNames().declares(key) ?? this.shape.mayHave(key);
  }

  /** Throws if the request cannot describe headers. `requestName` is for that error. */
  getHeaderReader(requestName: string): HeaderReader {
    return (this.#headerReader ??= new HeaderReader(this.version, this.shape, requestName));
  }

  process(input: unknown, ctx: Context): Promise<Result> {
    return processInput(this.shape, input, this.version, { ctx });
  }

  /**
   * For a body that changes have converted. They may have made a string or a bigint of a number that parsing had
   * rounded.
   */
  async processConverted(input: unknown, json: string, ctx: Context): Promise<Result> {
    const result = await this.process(input, ctx);
    if (!result.success || !mayHoldUnsafeInteger(json)) return result;
    const issues = new ValidationIssues(parseJson(json));
    if (isTooDeep(issues.sent)) return result;
    for (const path of findRoundedBigints(issues.sent, result.data)) issues.add(path, SEND_DIGITS);
    return issues.count ? { success: false, errors: issues.listed, count: issues.count } : result;
  }

  /** For a query or a form, in which every value is a string. */
  processText(input: unknown, ctx: Context): Promise<Result> {
    return processInput(this.shape, input, this.version, { ctx, isText: true });
  }

  /**
   * `parameter` is the query parameter that selects the API version. It must not fail a schema that does not declare
   * it.
   */
  async processQuery(query: unknown, ctx: Context, parameter: string | undefined): Promise<Result> {
    if (parameter === undefined || !isRecord(query) || !Object.hasOwn(query, parameter))
      return this.processText(query, ctx);
    const { [parameter]: version, ...others } = query;
    const ownNames = new ParameterNames(getOwnType(this.shape.schema));
    if (this.#getNames().declares(parameter) || ownNames.declares(parameter))
      return this.processText(query, ctx);
    if (ownNames.mayRefuse(parameter, version)) return this.processText(others, ctx);

    // For a schema that we cannot inspect, or that is strict after a pipe, the only test is to validate with the
    // parameter.
    const result = await this.processText(query, ctx);
    const blamed = ownNames.isKnown ? [toPointer([parameter])] : [toPointer([parameter]), toPointer([])];
    const mayBeToBlame = !result.success && result.errors.some(({ pointer }) => blamed.includes(pointer));
    return mayBeToBlame ? this.processText(others, ctx) : result;
  }

  /** Parsers return `{}` or `''` for an empty body, and that must not fail the schema of an optional body. */
  async processEmpty(parsed: unknown, ctx: Context): Promise<Result> {
    if (!this.shape.isOptional) return this.process(parsed, ctx);
    const absent = await this.process(undefined, ctx);
    if (absent.success && absent.data !== undefined) return absent;
    const result = await this.process(parsed, ctx);
    return result.success ? result : absent;
  }
}
