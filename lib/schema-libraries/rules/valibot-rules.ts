import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import { toArray } from '../../json/values.js';
import {
  boundOf,
  earlyLimit,
  flagsOf,
  inside,
  mark,
  membersOf,
  settingsOf,
  type Piece,
} from './rule-marks.js';

/** A schema or an action. */
interface Part {
  readonly [member: string]: unknown;
  readonly kind: string;
  readonly type: string;
  readonly pipe?: readonly Part[];
}

const NOT_SETTINGS = ['kind', 'type', 'reference', 'expects', 'async', 'message'];
const OPTIONAL = new Set(['optional', 'exact_optional', 'nullish']);
const NO_JSON_TYPE = new Set(['date', 'bigint', 'file', 'blob', 'instance', 'map', 'set', 'symbol', 'nan']);
const BOUNDS = { min_value: 'min', max_value: 'max', gt_value: 'above', lt_value: 'below' } as const;
const TIDIES = /^(?:trim|to_(?:lower|upper)_case|normalize)/;
/** The actions of which JSON Schema says all. */
const DESCRIBED = /^(?:(?:min_|max_)?(?:length|entries)|non_empty|integer|multiple_of|email|uuid|url|regex)$/;

/** `toStandardJsonSchema` keeps its schema in a closure, but shows each part to whoever converts it. */
export function unwrapValibot({ jsonSchema }: StandardJSONSchemaV1.Props): Part | undefined {
  const seen: { part: Part; described: unknown }[] = [];
  const note = (met: { valibotSchema?: Part; valibotAction?: Part; jsonSchema: unknown }): void =>
    void seen.push({ part: (met.valibotAction ?? met.valibotSchema)!, described: met.jsonSchema });
  const libraryOptions = {
    errorMode: 'ignore',
    typeMode: 'ignore',
    overrideSchema: note,
    overrideAction: note,
  };
  jsonSchema.input({ target: 'draft-2020-12', libraryOptions });
  const pipe = seen.filter(({ described }) => described === seen.at(-1)!.described).map(({ part }) => part);
  return pipe[0] && { ...pipe[0], pipe };
}

const flatten = (part: Part): Part[] => part.pipe?.flatMap(flatten) ?? [part];

/** Reads a schema of Valibot. */
export function readValibot(part: Part, isDescribed: boolean): Piece[] {
  const [schema, ...actions] = flatten(part) as [Part, ...Part[]];
  const pieces = readSchema(schema, isDescribed);
  let areActionsDescribed = isDescribed && !NO_JSON_TYPE.has(schema.type);
  const lastTidying = actions.map(({ type }) => TIDIES.test(type)).lastIndexOf(true);
  for (const [i, action] of actions.entries()) {
    if (action.kind === 'metadata' || ['brand', 'flavor', 'readonly'].includes(action.type)) continue;
    areActionsDescribed &&= action.kind === 'validation' || TIDIES.test(action.type);
    // A keyword holds one value, so the description loses one of two like actions.
    const isAlone = actions.filter(({ type }) => type === action.type).length === 1;
    if (areActionsDescribed && i < lastTidying) pieces.push(...earlyLimit(action.type));
    pieces.push(...readAction(action, areActionsDescribed && isAlone));
  }
  return 'fallback' in part ? [...pieces, mark('catch', givenBy(part.fallback))] : pieces;
}

const givenBy = (value: unknown): unknown => (typeof value === 'function' ? value : [value]);

function readSchema(schema: Part, isDescribed: boolean): Piece[] {
  const { type, entries, options } = schema;
  if (type === 'lazy') return readLazy(schema);
  if (type === 'custom') return ['opaque', mark('refine', schema.check)];
  const isTypeKnown = OPTIONAL.has(type)
    ? type !== 'nullish' || isDescribed
    : isDescribed && !NO_JSON_TYPE.has(type);
  const isDefaultKnown =
    schema.default === undefined || (isDescribed && typeof schema.default !== 'function');
  const hasValues = type === 'picklist' || type === 'enum' || type === 'literal';
  const values = type === 'literal' ? [schema.literal] : toArray(options);
  const isOptional = (member: Part): boolean => OPTIONAL.has(member.type) || 'fallback' in member;
  const cases = values.map((part) => ({ tag: tagOf(part as Part, schema.key), part }));
  return [
    ...(isTypeKnown ? [] : [mark('type', type, (schema.class as { name?: string } | undefined)?.name)]),
    ...(type === 'loose_object' ? ['keeps unknown keys'] : []),
    ...(hasValues && !isDescribed ? values.map((value) => mark('value', [value])).sort() : []),
    ...(!hasValues && options ? [{ cases }] : []),
    ...membersOf(entries ?? {}, isDescribed, isOptional),
    ...toArray(schema.items).flatMap((item, i) => inside(item, `[${i}]`)),
    ...inside(schema.wrapped),
    ...inside(type === 'variant' ? undefined : schema.key),
    ...inside(schema.item, '[]'),
    ...inside(schema.value, '/*'),
    ...inside(schema.rest, entries ? '/*' : '[]'),
    ...(isDefaultKnown ? [] : [mark('default', givenBy(schema.default))]),
  ];
}

/** A getter that takes the input may give another schema for each. */
function readLazy(schema: Part): Piece[] {
  const getter = schema.getter as () => unknown;
  return getter.length > 0 || schema.async ? [mark('opaque', getter)] : inside(getter());
}

function tagOf(option: Part | null, key: unknown): string {
  const tag = (option?.entries as Record<string, Part> | undefined)?.[String(key)];
  return String((tag?.literal as string | undefined) ?? option?.type);
}

function readAction(action: Part, isDescribed: boolean): Piece[] {
  const { kind, type, requirement, operation } = action;
  if (kind === 'schema') return [{ pipe: action }];
  // These two keep the app's function in a closure, where nothing can read it.
  if (type === 'raw_check') return ['refine unread'];
  if (type === 'raw_transform') return ['transform unread'];
  if (type === 'transform') return [mark('transform', operation)];
  if (kind !== 'validation') return [mark('overwrite', type, settingsOf(action, NOT_SETTINGS))];
  if (/check|_item$/.test(type)) return [mark('refine', requirement)];
  if (Object.hasOwn(BOUNDS, type)) {
    const bound = boundOf(BOUNDS[type as keyof typeof BOUNDS], requirement);
    return isDescribed && typeof requirement === 'number' ? [] : [bound];
  }
  if (isDescribed && DESCRIBED.test(type)) return type === 'regex' ? flagsOf(requirement) : [];
  // Valibot's own tests change between its releases.
  const isBuiltIn = typeof requirement === 'function' || (requirement instanceof RegExp && type !== 'regex');
  return [mark('check', type, isBuiltIn ? undefined : settingsOf(action, NOT_SETTINGS))];
}
