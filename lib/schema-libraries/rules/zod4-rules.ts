import { inspect } from 'node:util';
import { markHandled } from '../../json/promises.js';
import { toArray } from '../../json/values.js';
import {
  getOriginalCheck,
  hasTransform,
  listZodParts,
  type ZodDefinition,
  type ZodInternals,
} from '../zod/zod-parts.js';
import { isConstantCatch, isConstantDefault } from '../zod/zod4-defaults.js';
import {
  buildLimitRule,
  descend,
  getSource,
  pickSettings,
  readEarlyCheck,
  readPatternFlags,
  readProperties,
  rule,
  unread,
  type RuleItem,
} from './rule-items.js';

/** A schema or a check. */
interface Zod4Part {
  readonly _zod: ZodInternals;
}

const NO_JSON_TYPE = new Set(['date', 'bigint', 'file', 'map', 'set', 'symbol', 'nan', 'undefined', 'void']);
/** These take their type from the schema that they wrap. */
const WRAPPERS = new Set([
  'optional',
  'default',
  'prefault',
  'catch',
  'readonly',
  'lazy',
  'pipe',
  'transform',
]);
const IGNORED_KEYS = ['type', 'check', 'checks', 'error', 'abort', 'when', 'params', 'path', 'coerce'];
const STAND_IN_CLASSES = new Set<unknown>([Date, File, Blob]);
const BUILT_IN_OVERWRITE =
  /^\(input\) => (?:input|util)\.(trim|toLowerCase|toUpperCase|normalize|slugify)\(\w*\)$/;

/** Reads a schema of Zod 4. */
export function readZod4(part: Zod4Part, isDescribed: boolean): RuleItem[] {
  const { def } = part._zod;
  const type = String(def.type);
  const hasNoJsonType = NO_JSON_TYPE.has(type);
  // A format such as `z.email()` is both a schema and its own first check.
  const checks = [...(def.check ? [part] : []), ...toArray(def.checks as Zod4Part[] | undefined)];
  // A check on a pipe applies to its output, which the JSON Schema of the input leaves out.
  const areChecksDescribed = isDescribed && !hasNoJsonType && type !== 'pipe';
  const lastOverwrite = checks.map(({ _zod }) => _zod.def.check).lastIndexOf('overwrite');
  return [
    ...(def.coerce ? ['coerce'] : []),
    ...(hasNoJsonType || (!isDescribed && !WRAPPERS.has(type)) ? [rule('type', type)] : []),
    ...readContents(part, isDescribed),
    ...checks.flatMap((check, i) => [
      ...(areChecksDescribed && i < lastOverwrite ? readEarlyCheck(check._zod.def.check) : []),
      ...readCheck(check, areChecksDescribed),
    ]),
  ];
}

function readContents({ _zod }: Zod4Part, isDescribed: boolean): RuleItem[] {
  const { def } = _zod;
  switch (def.type) {
    case 'object': {
      const catchallType = (def.catchall as Zod4Part | undefined)?._zod.def.type;
      return [
        ...(catchallType === undefined || catchallType === 'never' ? [] : ['keeps unknown keys']),
        ...readProperties(def.shape as object, (property: Zod4Part) => property._zod.optin !== undefined),
        ...descend(def.catchall, '/*'),
      ];
    }
    case 'array':
      return descend(def.element, '[]');
    case 'tuple':
      return [
        ...(def.items as Zod4Part[]).flatMap((item, i) => descend(item, `[${i}]`)),
        ...descend(def.rest, '[]'),
      ];
    case 'record':
    case 'map':
    case 'set':
      return [...descend(def.keyType), ...descend(def.valueType, '/*')];
    case 'union':
      return [
        {
          cases: (def.options as Zod4Part[]).map((part) => ({
            tag: getCaseTag(part, def.discriminator),
            part,
          })),
        },
      ];
    case 'intersection':
      return [...descend(def.left), ...descend(def.right)];
    case 'lazy':
      return descend(_zod.innerType);
    case 'transform':
      return [rule('transform', def.transform)];
    case 'pipe':
      return readPipe(def);
    case 'default':
    case 'prefault':
      return [...descend(def.innerType), ...readDefault(def, isDescribed)];
    case 'catch': {
      const getFallback = def.catchValue as () => unknown;
      const fallback = isConstantCatch(getFallback) ? [getFallback()] : getFallback;
      return [...descend(def.innerType), rule('catch', fallback)];
    }
    case 'enum':
    case 'literal':
      return isDescribed ? [] : [{ values: [..._zod.values!] }];
    case 'template_literal':
      return isDescribed ? [] : [rule('check pattern', Reflect.get(_zod, 'pattern'))];
    case 'custom':
      return STAND_IN_CLASSES.has(_zod.bag?.Class) ? [] : [unread('opaque', def.fn)];
    case 'function':
    case 'promise':
      return [unread('opaque', def)];
    default:
      return descend(def.innerType);
  }
}

function readPipe(def: ZodDefinition): RuleItem[] {
  const isTransform = (side: unknown): boolean => (side as Zod4Part)._zod.def.type === 'transform';
  // For `preprocess`, Zod's JSON Schema describes the output side, and a transform has no paths of its own.
  const isOutputInline = isTransform(def.in) || isTransform(def.out);
  return [
    ...descend(def.in),
    ...(def.transform ? [rule('transform', def.transform)] : []),
    ...(isOutputInline ? descend(def.out) : [{ pipe: def.out }]),
  ];
}

function readDefault(def: ZodDefinition, isDescribed: boolean): RuleItem[] {
  const type = String(def.type);
  // Zod 4.0 shows no default to be constant, so its value is all that tells one from another.
  if (!isConstantDefault(def))
    return [isDescribed ? `${type} computed` : unread(`${type} computed`, identifyDefault(def))];
  const isInJsonSchema = isDescribed && type === 'default' && !hidesDefault(def.innerType);
  return isInJsonSchema ? [] : [rule(type, [def.defaultValue])];
}

/** A default's value as a string, if that is the same on two readings, and otherwise its definition. */
function identifyDefault(def: ZodDefinition): unknown {
  const read = (): string => inspect(markHandled(def.defaultValue), { depth: null });
  const value = read();
  return value === read() ? value : def;
}

/** Zod leaves a default out of the JSON Schema if it is the output of a transform, or if it may be a bigint. */
const hidesDefault = (schema: unknown): boolean =>
  listZodParts(schema as object).parts.some((part) => hasTransform(part) || part._zod?.def.type === 'bigint');

/** Names an option of a union by the values of its discriminator, or else by its type. */
function getCaseTag({ _zod }: Zod4Part, discriminator: unknown): string {
  const shape = _zod.def.shape as Record<string, Zod4Part> | undefined;
  const values = typeof discriminator === 'string' ? shape?.[discriminator]?._zod.values : undefined;
  return values ? [...values].map(String).sort().join() : String(_zod.def.type);
}

function readCheck({ _zod }: Zod4Part, isDescribed: boolean): RuleItem[] {
  const { def } = _zod;
  switch (def.check) {
    case 'describe':
    case 'meta':
      return [];
    case 'custom':
      return [readCustomCheck(_zod)];
    case 'overwrite':
      return [readOverwrite(def.tx as (text: string) => string)];
    case 'greater_than':
      return isDescribed ? [] : [buildLimitRule(def.inclusive ? 'min' : 'above', def.value)];
    case 'less_than':
      return isDescribed ? [] : [buildLimitRule(def.inclusive ? 'max' : 'below', def.value)];
    case 'property':
      return [rule('check property', def.property), { pipe: def.schema }];
    case 'string_format':
      return readFormat(def, isDescribed);
    default:
      return isDescribed ? [] : [rule('check', def.check, pickSettings(def, IGNORED_KEYS))];
  }
}

function readCustomCheck(internals: ZodInternals): RuleItem {
  const { def, bag } = internals;
  if (bag?.Class) return rule('type', (bag.Class as { name: string }).name);
  if (def.fn) return rule('refine', def.fn);
  const check = getOriginalCheck(internals);
  // `superRefine` keeps the app's function in a closure, where nothing can read it.
  return getSource(check).includes('payload.addIssue =')
    ? unread('refine unread', internals)
    : rule('refine', check);
}

function readOverwrite(overwrite: (value: string) => string): RuleItem {
  const builtInName = BUILT_IN_OVERWRITE.exec(getSource(overwrite))?.[1];
  const form = builtInName === 'normalize' ? detectNormalForm(overwrite) : undefined;
  return rule('overwrite', builtInName ?? overwrite, form);
}

/** The form is hidden in a closure, but each of the four turns this string into one of another length, from 2 to 5. */
const detectNormalForm = (normalize: (value: string) => string): string | undefined =>
  ['NFC', 'NFD', 'NFKC', 'NFKD'][normalize('\u00e9\ufb03').length - 2];

function readFormat(def: ZodDefinition, isDescribed: boolean): RuleItem[] {
  const { format, pattern, fn, protocol, hostname, alg, normalize } = def;
  if (fn && !pattern) return [rule('refine', format, fn)];
  const overwrites = normalize ? ['overwrite normalize'] : [];
  if (isDescribed) {
    const settings = pickSettings({ protocol, hostname, alg }, []);
    return [
      ...readPatternFlags(pattern),
      ...(settings ? [rule('check', format, settings)] : []),
      ...overwrites,
    ];
  }
  // The patterns of Zod's built-in formats change between its releases, so only the app's are kept.
  const isAppPattern = format === 'regex' || fn !== undefined;
  const ignored = [...IGNORED_KEYS, 'format', 'fn', 'normalize', ...(isAppPattern ? [] : ['pattern'])];
  return [rule('check', format, pickSettings(def, ignored)), ...overwrites];
}
