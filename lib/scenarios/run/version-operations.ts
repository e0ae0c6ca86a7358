import type { Ajv2020, ValidateFunction } from 'ajv/dist/2020.js';
import type { Context } from 'koa';
import { Definitions, type JsonSchema } from '../../json-schema/definitions.js';
import { unescapeKey } from '../../json/value-path.js';
import { remember } from '../../json/values.js';
import { buildOperations, type Operation } from '../../operations/operations.js';
import type { Engine } from '../../route-set/engine.js';
import { toLayerPath } from '../../serving/layer-builder.js';
import type { VersionTable } from '../../table/tables.js';
import { formatDottedPath } from '../recording-format.js';
import type { LoopbackResponse } from './loopback-server.js';

/** The operation's key in a snapshot's `routes`, such as `GET /api/posts/{id}`. */
export const formatOperation = ({ method, path }: Operation): string => `${method} ${path}`;

/**
 * One version's operations. It finds those that handled a request, and validates the response against their
 * schemas.
 */
export class VersionOperations {
  readonly #definitions = new Definitions('#/schemas/');
  readonly #operations: readonly Operation[];
  readonly #validators = new Map<JsonSchema, ValidateFunction>();
  #ajv: Ajv2020 | undefined;

  constructor(
    readonly engine: Engine,
    readonly table: VersionTable,
  ) {
    this.#operations = buildOperations(engine, table, engine.config.openapi, this.#definitions);
  }

  /**
   * The operations that may have handled a request. There are several only when routes differ in their
   * conditions alone.
   */
  findMatching(ctx: Context | undefined, method: string): Operation[] {
    const { api, version } = this.table;
    if (!ctx || String(ctx.state.apiVersion) !== version.label) return [];
    const params = (ctx.params ?? {}) as Record<string, unknown>;
    const onPath = this.#operations.filter(({ served: { route } }) => {
      const meetsConstraints = [...route.pattern.constraints].every(
        ([name, { whole }]) => typeof params[name] !== 'string' || whole.test(params[name]),
      );
      return (
        meetsConstraints && ctx._matchedRoute === toLayerPath(api.formatPath(route.pattern.path, version))
      );
    });
    const withMethod = (wanted: string): Operation[] => onPath.filter((each) => each.method === wanted);
    const exact = withMethod(method);
    return exact.length === 0 && method === 'HEAD' ? withMethod('GET') : exact;
  }

  /**
   * Every operation of the route that a snapshot key names. A path with optional parts has one for each
   * combination of them.
   */
  listRouteOperations(route: string | undefined): Operation[] {
    const named = this.#operations.find((each) => formatOperation(each) === route);
    return this.#operations.filter(
      ({ served, method }) => served === named?.served && method === named.method,
    );
  }

  /**
   * Describes how a JSON response violates the schema for its status. Returns undefined if any of the
   * operations allows it.
   */
  async findSchemaViolation(
    { status, headers, content }: LoopbackResponse,
    operations: readonly Operation[],
  ): Promise<string | undefined> {
    // Whatever schema its status has, an error may instead be a problem document or the result of
    // `renderError`.
    const hasRenderError = this.engine.config.settings.renderError != null;
    const mayBeProblem = hasRenderError || (headers['content-type'] ?? '').includes('problem+');
    if (content.kind !== 'json' || (status >= 400 && mayBeProblem)) return undefined;

    let violation: string | undefined;
    for (const operation of operations) {
      const schema = operation.responses[status] ?? (status < 300 ? operation.response : undefined);
      if (!schema) return undefined;
      const validate = await this.#getValidator(schema);
      if (validate(content.value)) return undefined;
      const { instancePath, message } = validate.errors![0]!;
      const keys = instancePath.split('/').slice(1);
      const path = keys.map((key) => (/^\d+$/.test(key) ? Number(key) : unescapeKey(key)));
      violation ??= `${formatDottedPath(['body', ...path])} ${message}, by the documented schema.`;
    }
    return violation;
  }

  async #getValidator(schema: JsonSchema): Promise<ValidateFunction> {
    this.#ajv ??= await createAjv();
    const ajv = this.#ajv;
    return remember(this.#validators, schema, () =>
      ajv.compile({ ...schema, schemas: this.#definitions.schemas }),
    );
  }
}

async function createAjv(): Promise<Ajv2020> {
  const { Ajv2020 } = await import('ajv/dist/2020.js');
  return new Ajv2020({
    strict: false,
    validateSchema: false,
    // In draft 2020-12 a format is only an annotation.
    validateFormats: false,
    ownProperties: true,
    // Ajv requires `code` on the function, though it uses it only to generate standalone validators.
    code: { regExp: Object.assign((source: string) => toRegExp(source), { code: 'toRegExp' }) },
  });
}

/** A pattern comes from a RegExp, which may not be valid with the `u` flag that Ajv would add. */
function toRegExp(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    return new RegExp(source);
  }
}
