import type { Ajv2020, ValidateFunction } from 'ajv/dist/2020.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { listReferences, resolveReference } from '../../json-schema/references.js';
import { remember } from '../../json/values.js';

/** Compiles response schemas. Most are the same in many routes and versions, and are compiled once. */
export class SchemaValidators {
  readonly #bySource = new Map<string, ValidateFunction>();
  #ajv: Promise<Ajv2020> | undefined;

  /** `schemas` holds what references such as `#/schemas/Post` point to. */
  async get(schema: JsonSchema, schemas: object): Promise<ValidateFunction> {
    const ajv = await (this.#ajv ??= createAjv());
    const root = { ...schema, schemas };
    // A name may stand for another schema in another version, so the key has all that the schema reaches.
    const refs = new Set(listReferences(schema));
    for (const ref of refs) for (const inner of listReferences(resolveReference(root, ref))) refs.add(inner);
    const reached = [...refs].map((ref) => resolveReference(root, ref) ?? schemas);
    return remember(this.#bySource, JSON.stringify([schema, reached]), () => ajv.compile(root));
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
    // Each validator runs only a few times, so optimising its code costs more than it saves.
    code: {
      optimize: false,
      regExp: Object.assign((source: string) => toRegExp(source), { code: 'toRegExp' }),
    },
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
