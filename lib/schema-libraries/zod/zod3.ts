import type { StandardSchemaV1 } from '@standard-schema/spec';
import { remember, toArray } from '../../json/values.js';
import { defuse } from '../../json/promises.js';
import { checkCoercion } from '../input/exact-values.js';
import { ANY, defer, type InputType } from '../input/input-type.js';
import { caseSchemas, type Result, type SchemaAdapter, type Validation } from '../schema-adapter.js';
import { mayWait, listZodParts } from './zod-parts.js';

type Definition = Record<string, unknown>;

interface Outcome {
  readonly status: 'valid' | 'dirty' | 'aborted';
  readonly value?: unknown;
}

interface Input {
  readonly data: unknown;
  readonly path: readonly (string | number)[];
  readonly parent: { readonly common: Common };
}

/** What Zod 3 hands down to every part of one parse. */
interface Common {
  readonly issues: StandardSchemaV1.Issue[];
  readonly async: boolean;
  readonly validation?: Validation;
}

interface Zod3 {
  _def: Definition;
  _parse(input: Input): Outcome | Promise<Outcome>;
  _parseSync(input: Input): Outcome;
  _parseAsync(input: Input): Promise<Outcome>;
}

/**
 * When it may wait, Zod 3 starts every property but awaits them in turn, so a second failure is unhandled. It also runs
 * every option of a union. So we parse with a copy of the schema that does neither, and the app's own stays as it is.
 */
export function adaptZod3(standard: StandardSchemaV1): SchemaAdapter {
  const schema = standard as unknown as Zod3;
  const { parts, whole } = listZodParts(schema);
  const waits = !whole || parts.some(mayWait);
  const parser =
    waits || parts.some(({ _def }) => _def && getCoercedType(_def)) ? copySchema(schema) : schema;

  function parse(data: unknown, common: Common): Result | Promise<Result> {
    const input = { data, path: [], parent: { common } };
    const toResult = ({ status, value }: Outcome): Result =>
      status === 'valid' ? { value } : { issues: common.issues };
    if (!common.async) return toResult(parser._parseSync(input));
    return parser._parseAsync(input).then(toResult);
  }

  return {
    validate: (value, validation) => parse(value, { issues: [], async: waits, validation }),
    isOptional() {
      try {
        return !(parse(undefined, { issues: [], async: false }) as Result).issues;
      } catch {
        return false;
      }
    },
    buildInputType: () => describeKeys(schema),
    hasBigintOrDate: () => false,
  };
}

const copies = new WeakMap<Zod3, Zod3>();

const isZod3 = (value: unknown): value is Zod3 =>
  typeof (value as Partial<Zod3> | null)?._parse === 'function';

const copySchema = (schema: Zod3): Zod3 =>
  remember(copies, schema, () =>
    Object.assign(Object.create(schema) as Zod3, {
      _def: copyDefinition(schema._def),
      // An object keeps its properties here.
      _cached: null,
      _parse: guardParse(schema),
    }),
  );

function copyDefinition(def: Definition): Definition {
  const copy = mapValues(def, (member, key) => (key === 'value' ? member : copyMember(member)));
  const { shape, getter, effect } = def as {
    shape?: () => Definition;
    getter?: () => Zod3;
    effect?: Definition;
  };
  if (shape) copy.shape = () => mapValues(shape(), copyMember);
  if (getter) copy.getter = () => copySchema(getter());
  // A parse that may not wait drops the promise of an async function.
  if (effect) copy.effect = mapValues(effect, defuseResults);
  return copy;
}

function copyMember(member: unknown): unknown {
  if (Array.isArray(member)) return member.map(copyMember);
  if (member instanceof Map) return new Map([...member].map(([key, option]) => [key, copyMember(option)]));
  return isZod3(member) ? copySchema(member) : member;
}

const mapValues = (object: Definition, map: (value: unknown, key: string) => unknown): Definition =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

const defuseResults = (member: unknown): unknown =>
  typeof member === 'function'
    ? (...args: unknown[]): unknown => defuse((member as (...args: unknown[]) => unknown)(...args))
    : member;

const getCoercedType = ({ coerce, typeName }: Definition): 'bigint' | 'date' | undefined =>
  coerce ? ({ ZodBigInt: 'bigint', ZodDate: 'date' } as const)[typeName as string] : undefined;

function guardParse(schema: Zod3): Zod3['_parse'] {
  const coerced = getCoercedType(schema._def);
  const isUnion = schema._def.typeName === 'ZodUnion';
  return function (this: Zod3, input) {
    const { data, parent } = input;
    const { issues, async, validation } = parent.common;
    const message = coerced && checkCoercion(coerced, data);
    if (message) {
      issues.push({ code: 'custom', message, path: input.path } as StandardSchemaV1.Issue);
      return { status: 'aborted' };
    }
    const result = schema._parse.call(isUnion && async ? withOptionsInTurn(this) : this, input);
    const note = (outcome: Outcome): Outcome => {
      if (caseSchemas.has(schema)) validation?.record(schema, data, outcome.status === 'valid');
      // `z.promise()` gives a promise as its value, which is dropped if another property is invalid.
      defuse(outcome.value);
      return outcome;
    };
    if (!(result instanceof Promise)) return note(result);
    return defuse(caseSchemas.has(schema) ? result.then(note) : result);
  };
}

/** A union for one parse, in which an option waits for the one before it, and does not run if that one matched. */
function withOptionsInTurn(union: Zod3): Zod3 {
  let previous: Promise<Outcome> = Promise.resolve({ status: 'aborted' });
  const options = (union._def.options as Zod3[]).map((option) => ({
    _parseAsync(input: Input): Promise<Outcome> {
      previous = previous.then((outcome) =>
        outcome.status === 'valid' ? outcome : option._parseAsync(input),
      );
      return previous;
    },
  }));
  return Object.assign(Object.create(union) as Zod3, { _def: { ...union._def, options } });
}

/** By default an object is in neither case: it drops other keys. */
const TAKES_OTHER_KEYS: Readonly<Record<string, boolean>> = { passthrough: true, strict: false };

/** The keys that a schema takes. Every scalar is described as a string, with a test of its own. */
function describeKeys(schema: unknown): InputType {
  if (!isZod3(schema)) return ANY;
  const def = schema._def;
  const describe = (inner: unknown): InputType => defer(() => describeKeys(inner));
  switch (def.typeName) {
    case 'ZodObject': {
      const hasCatchall = (def.catchall as Zod3)._def.typeName !== 'ZodNever';
      const others = hasCatchall ? describe(def.catchall) : TAKES_OTHER_KEYS[def.unknownKeys as string];
      const properties = mapValues((def.shape as () => Definition)(), describe);
      return { type: 'object', properties, additionalProperties: others };
    }
    case 'ZodRecord':
      return {
        type: 'object',
        propertyNames: describe(def.keyType),
        additionalProperties: describe(def.valueType),
      };
    case 'ZodUnion':
    case 'ZodDiscriminatedUnion':
      return { anyOf: toArray(def.options).map(describe) };
    case 'ZodIntersection':
      return { allOf: [def.left, def.right].map(describe) };
    case 'ZodArray':
      return { type: 'array', items: describe(def.type) };
    case 'ZodNullable':
      return { anyOf: [describe(def.innerType), { type: 'null' }] };
    case 'ZodNull':
      return { type: 'null' };
    case 'ZodAny':
    case 'ZodUnknown':
    case 'ZodTuple':
      return ANY;
    case 'ZodLazy':
      return describe((def.getter as () => unknown)());
    case 'ZodBranded':
      return describe(def.type);
    default: {
      const inner = def.innerType ?? def.schema ?? def.in;
      if (inner) return describe(inner);
      const takes = (value: unknown): boolean =>
        listZodParts(schema).parts.some(mayWait) ||
        schema._parseSync({ data: value, path: [], parent: { common: { issues: [], async: false } } })
          .status === 'valid';
      return { type: 'string', takes };
    }
  }
}
