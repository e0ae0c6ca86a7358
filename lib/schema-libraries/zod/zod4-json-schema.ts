import type { JsonSchema } from '../../json-schema/definitions.js';
import { applyStandIn } from '../../json-schema/stand-ins.js';
import { toJsonData } from '../json-data.js';
import type { ZodInternals } from './zod-parts.js';
import { isConstantCatch, isConstantDefault } from './zod4-defaults.js';

/** Options for Zod's converter. They describe dates, bigints and files, and leave out a default that may vary. */
export const ZOD4_JSON_SCHEMA_OPTIONS = {
  unrepresentable: 'any',
  override({ zodSchema, jsonSchema }: { zodSchema: { _zod: ZodInternals }; jsonSchema: JsonSchema }): void {
    const { def, bag } = zodSchema._zod;
    applyStandIn(jsonSchema, bag?.Class ?? def.type);
    if (hasComputedDefault(def)) delete jsonSchema.default;
    else if (jsonSchema.default !== undefined) jsonSchema.default = toJsonData(jsonSchema.default);
  },
};

function hasComputedDefault(def: ZodInternals['def']): boolean {
  if (def.type === 'catch') return !isConstantCatch(def.catchValue as object);
  return (def.type === 'default' || def.type === 'prefault') && !isConstantDefault(def);
}
