import type { Ajv2020, ValidateFunction } from 'ajv/dist/2020.js';
import type { Context } from 'koa';
import { Definitions, type JsonSchema } from '../json-schema/definitions.js';
import { unescapeKey } from '../json/value-path.js';
import { buildOperations, type Operation } from '../operations/operations.js';
import type { Engine } from '../route-set/engine.js';
import { toLayerPath } from '../serving/routers.js';
import type { VersionTable } from '../table/tables.js';
import { remember } from '../json/values.js';
import type { Reply } from './loopback.js';
import { formatPlace } from './recording.js';

export const formatOperation = ({ method, path }: Operation): string => `${method} ${path}`;

/** What one version says of its routes and their answers. */
export class Documented {
  readonly #definitions = new Definitions('#/schemas/');
  readonly #operations: readonly Operation[];
  readonly #validators = new Map<JsonSchema, ValidateFunction>();
  #ajv: Ajv2020 | undefined;

  constructor(
    readonly engine: Engine,
    readonly table: VersionTable,
  ) {
    this.#operations = buildOperations(engine, table, engine.drawn.openapi, this.#definitions);
  }

  /** The operations that may have answered. There are several only when routes differ in their conditions alone. */
  answering(ctx: Context | undefined, method: string): Operation[] {
    const { api, version } = this.table;
    if (!ctx || String(ctx.state.apiVersion) !== version.label) return [];
    const params = (ctx.params ?? {}) as Record<string, unknown>;
    const onPath = this.#operations.filter(({ served: { route } }) => {
      const fits = [...route.pattern.constraints].every(
        ([name, { whole }]) => typeof params[name] !== 'string' || whole.test(params[name]),
      );
      return fits && ctx._matchedRoute === toLayerPath(api.displayPath(route.pattern.path, version));
    });
    const withMethod = (wanted: string): Operation[] => onPath.filter((each) => each.method === wanted);
    const own = withMethod(method);
    return own.length === 0 && method === 'HEAD' ? withMethod('GET') : own;
  }

  /** The operations of a route, which has one for each form of a path with optional parts. */
  formsOf(route: string | undefined): Operation[] {
    const found = this.#operations.find((each) => formatOperation(each) === route);
    return this.#operations.filter(
      ({ served, method }) => served === found?.served && method === found.method,
    );
  }

  /** How a JSON answer breaks the schema that is documented for its status, if it does. */
  async faultIn(
    { status, headers, content }: Reply,
    operations: readonly Operation[],
  ): Promise<string | undefined> {
    // An error may be a problem document, or what `renderError` made, whatever else its status can be.
    const mayBeProblem =
      this.engine.drawn.settings.renderError ?? headers['content-type']?.includes('problem+');
    if (content.kind !== 'json' || (status >= 400 && mayBeProblem)) return undefined;
    let fault: string | undefined;
    for (const operation of operations) {
      const schema = operation.responses[status] ?? (status < 300 ? operation.response : undefined);
      if (!schema) return undefined;
      const validate = await this.#validatorOf(schema);
      if (validate(content.value)) return undefined;
      const { instancePath, message } = validate.errors![0]!;
      const steps = instancePath.split('/').slice(1);
      const place = steps.map((step) => (/^\d+$/.test(step) ? Number(step) : unescapeKey(step)));
      fault ??= `${formatPlace(['body', ...place])} ${message}, by the documented schema.`;
    }
    return fault;
  }

  async #validatorOf(schema: JsonSchema): Promise<ValidateFunction> {
    const { Ajv2020 } = await import('ajv/dist/2020.js');
    // In draft 2020-12 a format only annotates. A pattern comes from a RegExp that may not be valid with the `u` flag.
    const regExp = Object.assign((source: string) => toRegExp(source), { code: 'toRegExp' });
    const ajv = (this.#ajv ??= new Ajv2020({
      strict: false,
      validateSchema: false,
      validateFormats: false,
      ownProperties: true,
      code: { regExp },
    }));
    return remember(this.#validators, schema, () =>
      ajv.compile({ ...schema, schemas: this.#definitions.schemas }),
    );
  }
}

function toRegExp(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    return new RegExp(source);
  }
}
