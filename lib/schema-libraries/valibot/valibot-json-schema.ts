import type { JsonSchema } from '../../json-schema/definitions.js';
import { applyStandIn } from '../../json-schema/stand-ins.js';
import { markHandled } from '../../json/promises.js';

interface OverrideContext {
  valibotSchema: { type: string; class?: unknown; default?: unknown };
  jsonSchema: JsonSchema;
}

const NUMERIC_KEYWORDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'];

/** Options for Valibot's converter. They describe dates, bigints and files, and leave out a default that may vary. */
export const VALIBOT_JSON_SCHEMA_OPTIONS = {
  errorMode: 'ignore',
  overrideSchema({ valibotSchema, jsonSchema }: OverrideContext): void {
    applyStandIn(jsonSchema, valibotSchema.class ?? valibotSchema.type);
    if (typeof valibotSchema.default !== 'function') return;
    markHandled(jsonSchema.default);
    delete jsonSchema.default;
  },
  /** Valibot's limits also apply to dates and strings, but JSON Schema's must be numbers. */
  overrideAction({ jsonSchema }: Pick<OverrideContext, 'jsonSchema'>): void {
    for (const keyword of NUMERIC_KEYWORDS)
      if (!Number.isFinite(jsonSchema[keyword])) delete jsonSchema[keyword];
  },
};
