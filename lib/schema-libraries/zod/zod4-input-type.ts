import { isRecord, remember, toArray } from '../../json/values.js';
import { ANY, defer, FILE, fromJsonSchema, type InputType } from '../input/input-type.js';
import { getPreprocessed, type ZodInternals, type ZodPart, type ZodPayload } from './zod-parts.js';

const inputTypes = new WeakMap<ZodPart, InputType>();

/**
 * What a schema of Zod 4 accepts. Its JSON Schema cannot be used: that describes what `coerce` and `preprocess` return
 * rather than what they accept, and building it calls the app's defaults.
 */
export const buildZod4Type = (part: unknown): InputType =>
  remember(inputTypes, part as ZodPart, () => defer(() => describePart(part as ZodPart)));

export function isBigintOrDate({ _zod }: ZodPart): boolean {
  const { type, values } = _zod?.def ?? {};
  if (type === 'literal') return toArray(values).some((value) => typeof value === 'bigint');
  return type === 'bigint' || type === 'date' || _zod?.bag?.Class === Date;
}

function describePart(part: ZodPart): InputType | false {
  const internals = part._zod;
  if (!internals) return ANY;
  const { def } = internals;
  switch (def.type) {
    case 'string':
      return def.coerce ? ANY : describeScalar(internals, def.type);
    case 'boolean':
      // Zod would coerce the string `false` to true, so we convert it first.
      return def.coerce ? { type: 'boolean', coerces: true } : describeScalar(internals, def.type);
    case 'number':
    case 'bigint':
    case 'date':
      return describeScalar(internals, def.type);
    case 'template_literal':
      return describeScalar(internals, 'string');
    case 'enum':
    case 'literal':
      return { enum: [...internals.values!].filter((value) => value !== undefined) };
    case 'null':
      return { type: 'null' };
    case 'file':
      return FILE;
    case 'never':
    case 'undefined':
    case 'void':
      return false;
    case 'object':
      return describeObject(def);
    case 'record':
      return describeRecord(def);
    case 'array':
      return { type: 'array', items: buildZod4Type(def.element) };
    case 'tuple':
      return {
        type: 'array',
        prefixItems: toArray(def.items).map(buildZod4Type),
        items: def.rest ? buildZod4Type(def.rest) : undefined,
      };
    case 'union':
      return { anyOf: toArray(def.options).map(buildZod4Type) };
    case 'intersection':
      return { allOf: [def.left, def.right].map(buildZod4Type) };
    case 'nullable':
      return { anyOf: [buildZod4Type(def.innerType), { type: 'null' }] };
    case 'catch':
      return { allOf: [buildZod4Type(def.innerType)], hasFallback: true };
    case 'lazy':
      return buildZod4Type(internals.innerType);
    case 'pipe': {
      const preprocessed = getPreprocessed(internals);
      return preprocessed ? { preprocessed: buildZod4Type(preprocessed) } : buildZod4Type(def.in);
    }
    default:
      return def.innerType ? buildZod4Type(def.innerType) : describeCustom(part);
  }
}

function describeScalar(internals: ZodInternals, type: string): InputType {
  const { def } = internals;
  const checks = [def, ...toArray(def.checks as ZodPart[] | undefined).map(({ _zod }) => _zod?.def)];
  const callsApp = (check: typeof def | undefined): boolean =>
    check?.fn !== undefined || ['custom', 'overwrite', 'property'].includes(check?.check as string);
  // None of the app's functions may be called here. `parse` tests the type alone, and `run` the checks too.
  const method = checks.some(callsApp) ? 'parse' : 'run';
  const takes = (value: unknown): boolean =>
    (internals[method]!({ value, issues: [] }, { async: false }) as ZodPayload).issues.length === 0;
  return { type, takes, coerces: def.coerce === true, hasMessage: def.error !== undefined };
}

function describeObject({ shape, catchall }: ZodInternals['def']): InputType {
  const properties = Object.entries(shape as Record<string, ZodPart>);
  const isStrict = (catchall as ZodPart | undefined)?._zod?.def.type === 'never';
  return {
    type: 'object',
    properties: Object.fromEntries(properties.map(([key, property]) => [key, buildZod4Type(property)])),
    required: properties.filter(([, { _zod }]) => _zod?.optin === undefined).map(([key]) => key),
    ...(catchall ? { additionalProperties: isStrict ? false : buildZod4Type(catchall) } : {}),
  };
}

function describeRecord({ keyType, valueType, mode }: ZodInternals['def']): InputType {
  const keys = { propertyNames: buildZod4Type(keyType), passesOtherKeys: mode === 'loose' };
  return { type: 'object', additionalProperties: buildZod4Type(valueType), ...keys };
}

/** Only the app can say what a custom schema takes, with `meta()`. */
function describeCustom(part: ZodPart): InputType {
  const Class = part._zod?.bag?.Class;
  if (Class === Date) return { type: 'date' };
  if (Class === File || Class === Blob) return FILE;
  const meta = (part as { meta?: () => unknown }).meta?.();
  return isRecord(meta) ? fromJsonSchema(meta) : ANY;
}
