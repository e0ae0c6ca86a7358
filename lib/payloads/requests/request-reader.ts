import type { Context } from 'koa';
import { isTooDeep } from '../../errors/invalid-request.js';
import type { Version } from '../../versions/version.js';
import type { RequestShape } from './request-shape.js';
import type { ProcessResult, VersionedRequest } from './request-types.js';
import { TextInput } from './text-input.js';

/** Reads one version's HTTP input by a request. Its JSON Schema is built only once some text has to be read by it. */
export class RequestReader {
  #text: TextInput | undefined;

  constructor(
    readonly request: VersionedRequest,
    readonly version: Version,
    readonly shape: RequestShape,
  ) {}

  get text(): TextInput {
    try {
      return (this.#text ??= new TextInput(this.request.jsonSchema(this.version)));
    } catch {
      // A schema that cannot be described still validates. The document reports why.
      return (this.#text = new TextInput({}));
    }
  }

  declares(key: string): boolean {
    return this.text.declares(key) ?? this.shape.mayHave(key);
  }

  process(input: unknown, ctx: Context): Promise<ProcessResult<unknown>> {
    return this.request.safeProcess(input, this.version, { ctx });
  }

  /** A schema may read text in its own way, as by splitting at commas, so what was sent gets the first try. */
  async processText(
    sent: unknown,
    ctx: Context,
    tidy = (value: unknown): unknown => value,
  ): Promise<ProcessResult<unknown>> {
    const result = await this.process(sent, ctx);
    if (result.success || isTooDeep(sent)) return result;
    const fitted = this.text.fit(tidy(sent));
    return fitted === sent ? result : this.process(fitted, ctx);
  }

  /** Parsers give `{}` or `''` for a body of no bytes, which a schema for an optional body must not be held to. */
  async processEmpty(parsed: unknown, ctx: Context): Promise<ProcessResult<unknown>> {
    if (!this.shape.isOptional) return this.process(parsed, ctx);
    const absent = await this.process(undefined, ctx);
    if (absent.success && absent.data !== undefined) return absent;
    const result = await this.process(parsed, ctx);
    return result.success ? result : absent;
  }
}
