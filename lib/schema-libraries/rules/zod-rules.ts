import { toArray } from '../../json/values.js';
import { isConstantCatch, isConstantDefault } from '../input-schema.js';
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
import { getOwnCheck, listZodParts, type ZodInternals, type ZodPart } from '../zod/zod-parts.js';

interface Part extends ZodPart {
  readonly _zod: ZodInternals & { readonly optin?: string; readonly values?: ReadonlySet<unknown> };
}

const NO_JSON_TYPE = new Set(['date', 'bigint', 'file', 'map', 'set', 'symbol', 'nan', 'undefined', 'void']);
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
const NOT_SETTINGS = ['type', 'check', 'checks', 'error', 'abort', 'when', 'params', 'path', 'coerce'];
const BUILT_IN_OVERWRITE =
  /^\(input\) => (?:input|util)\.(trim|toLowerCase|toUpperCase|normalize|slugify)\(\w*\)$/;
const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** Reads a schema of Zod 4. */
export function readZod(part: Part, isDescribed: boolean): Piece[] {
  const { def } = part._zod;
  const type = String(def.type);
  const hasNoJsonType = NO_JSON_TYPE.has(type);
  const checks = [...(def.check ? [part] : []), ...toArray(def.checks as Part[] | undefined)];
  // What is checked after a pipe is checked on its output, which the description of the input leaves out.
  const areChecksDescribed = isDescribed && !hasNoJsonType && type !== 'pipe';
  const lastOverwrite = checks.map(({ _zod }) => _zod.def.check).lastIndexOf('overwrite');
  return [
    ...(def.coerce ? ['coerce'] : []),
    ...(hasNoJsonType || (!isDescribed && !WRAPPERS.has(type)) ? [mark('type', type)] : []),
    ...contentsOf(part, isDescribed),
    ...checks.flatMap((check, i) => [
      ...(areChecksDescribed && i < lastOverwrite ? earlyLimit(check._zod.def.check) : []),
      ...readCheck(check, areChecksDescribed),
    ]),
  ];
}

function contentsOf({ _zod }: Part, isDescribed: boolean): Piece[] {
  const { def } = _zod;
  switch (def.type) {
    case 'object': {
      const rest = (def.catchall as Part | undefined)?._zod.def.type;
      return [
        ...(rest === undefined || rest === 'never' ? [] : ['keeps unknown keys']),
        ...membersOf(def.shape as object, isDescribed, (member: Part) => member._zod.optin !== undefined),
        ...inside(def.catchall, '/*'),
      ];
    }
    case 'array':
      return inside(def.element, '[]');
    case 'tuple':
      return [
        ...(def.items as Part[]).flatMap((item, i) => inside(item, `[${i}]`)),
        ...inside(def.rest, '[]'),
      ];
    case 'record':
    case 'map':
    case 'set':
      return [...inside(def.keyType), ...inside(def.valueType, '/*')];
    case 'union':
      return [
        { cases: (def.options as Part[]).map((part) => ({ tag: tagOf(part, def.discriminator), part })) },
      ];
    case 'intersection':
      return [...inside(def.left), ...inside(def.right)];
    case 'lazy':
      return inside(_zod.innerType);
    case 'transform':
      return [mark('transform', def.transform)];
    case 'pipe': {
      const isTransform = (side: unknown): boolean => (side as Part)._zod.def.type === 'transform';
      // After `preprocess`, Zod describes the output side.
      const isOutKnown = isTransform(def.in) || isTransform(def.out);
      return [
        ...inside(def.in),
        ...(def.transform ? [mark('transform', def.transform)] : []),
        ...(isOutKnown ? inside(def.out) : [{ pipe: def.out }]),
      ];
    }
    case 'default':
    case 'prefault': {
      if (!isConstantDefault(def)) return [...inside(def.innerType), `${def.type} computed`];
      const isKnown = isDescribed && def.type === 'default' && !hidesDefault(def.innerType);
      return [...inside(def.innerType), ...(isKnown ? [] : [mark(def.type, [def.defaultValue])])];
    }
    case 'catch': {
      const give = def.catchValue as () => unknown;
      return [...inside(def.innerType), mark('catch', isConstantCatch(give) ? [give()] : give)];
    }
    case 'enum':
    case 'literal':
      return isDescribed ? [] : [..._zod.values!].map((value) => mark('value', [value])).sort();
    case 'template_literal':
      return isDescribed ? [] : [mark('check pattern', Reflect.get(_zod, 'pattern'))];
    case 'custom':
      return _zod.bag?.Class === Date || _zod.bag?.Class === File || _zod.bag?.Class === Blob
        ? []
        : ['opaque'];
    case 'function':
    case 'promise':
      return ['opaque'];
    default:
      return inside(def.innerType);
  }
}

/** Zod leaves the default of such a schema out of the description, since it is a value of the output or no JSON. */
function hidesDefault(schema: unknown): boolean {
  return listZodParts(schema as object).parts.some(
    ({ _zod }) => typeof _zod?.def.transform === 'function' || _zod?.def.type === 'bigint',
  );
}

function tagOf({ _zod }: Part, discriminator: unknown): string {
  const shape = _zod.def.shape as Record<string, Part> | undefined;
  const values = typeof discriminator === 'string' ? shape?.[discriminator]?._zod.values : undefined;
  return values ? [...values].map(String).sort().join() : String(_zod.def.type);
}

function readCheck({ _zod }: Part, isDescribed: boolean): Piece[] {
  const { def, bag } = _zod;
  switch (def.check) {
    case 'describe':
    case 'meta':
      return [];
    case 'custom':
      if (bag?.Class) return [mark('type', (bag.Class as { name: string }).name)];
      if (def.fn) return [mark('refine', def.fn)];
      // `superRefine` keeps the app's function in a closure, where nothing can read it.
      return [
        sourceOf(getOwnCheck(_zod)).includes('payload.addIssue =')
          ? 'refine unread'
          : mark('refine', getOwnCheck(_zod)),
      ];
    case 'overwrite':
      return [readOverwrite(def.tx as (text: string) => string)];
    case 'greater_than':
      return isDescribed ? [] : [boundOf(def.inclusive ? 'min' : 'above', def.value)];
    case 'less_than':
      return isDescribed ? [] : [boundOf(def.inclusive ? 'max' : 'below', def.value)];
    case 'property':
      return [mark('check property', def.property), { pipe: def.schema }];
    case 'string_format':
      return readFormat(def, isDescribed);
    default:
      return isDescribed ? [] : [mark('check', def.check, settingsOf(def, NOT_SETTINGS))];
  }
}

function readOverwrite(overwrite: (text: string) => string): string {
  const name = BUILT_IN_OVERWRITE.exec(sourceOf(overwrite))?.[1];
  // The form is in a closure, and each of the four gives another length for this text.
  const form =
    name === 'normalize' ? ['NFC', 'NFD', 'NFKC', 'NFKD'][overwrite('\u00e9\ufb03').length - 2] : undefined;
  return mark('overwrite', name ?? overwrite, form);
}

function readFormat(def: ZodInternals['def'], isDescribed: boolean): string[] {
  const { format, pattern, fn, protocol, hostname, alg, normalize } = def;
  if (fn && !pattern) return [mark('refine', format, fn)];
  const rewrites = normalize ? ['overwrite normalize'] : [];
  // The patterns of Zod's own formats change between its releases.
  const isOwnPattern = format === 'regex' || fn !== undefined;
  const unsaid = [...NOT_SETTINGS, 'format', 'fn', 'normalize', ...(isOwnPattern ? [] : ['pattern'])];
  if (!isDescribed) return [mark('check', format, settingsOf(def, unsaid)), ...rewrites];
  const settings = settingsOf({ protocol, hostname, alg }, []);
  return [...flagsOf(pattern), ...(settings ? [mark('check', format, settings)] : []), ...rewrites];
}

/** Reads a schema of Zod 3, which has no description. */
export function readZod3({ _def: def = {} }: ZodPart): Piece[] {
  const type = String(def.typeName).slice('Zod'.length).toLowerCase();
  const own = [...(def.coerce ? ['coerce'] : []), mark('type', type)];
  const { type: effect, refinement, transform } = (def.effect ?? {}) as Record<string, unknown>;
  const lengths = ['minLength', 'maxLength', 'exactLength'].flatMap((name) =>
    def[name] ? mark('check', name, (def[name] as { value: number }).value) : [],
  );
  switch (type) {
    case 'object': {
      const isOptional = (member: ZodPart): boolean =>
        /Optional|Default|Catch/.test(String(member._def?.typeName));
      const members = membersOf((def.shape as () => object)(), false, isOptional);
      return [mark('type object', def.unknownKeys), ...members, ...inside(def.catchall, '/*')];
    }
    case 'array':
      return [...own, ...lengths, ...inside(def.type, '[]')];
    case 'tuple':
      return [
        ...own,
        ...toArray(def.items).flatMap((item, i) => inside(item, `[${i}]`)),
        ...inside(def.rest, '[]'),
      ];
    case 'union':
    case 'discriminatedunion':
      return [{ cases: toArray(def.options).map((part) => ({ tag: '', part })) }];
    case 'effects': {
      if (effect === 'preprocess') return [mark('transform', transform), ...inside(def.schema)];
      if (effect === 'transform') return [...inside(def.schema), mark('transform', transform)];
      const isWrapped = sourceOf(refinement).includes('check(val)');
      return [...inside(def.schema), isWrapped ? 'refine unread' : mark('refine', refinement)];
    }
    case 'pipeline':
      return [...inside(def.in), { pipe: def.out }];
    case 'lazy':
      return inside((def.getter as () => unknown)());
    case 'default': {
      const give = def.defaultValue as () => unknown;
      return [...inside(def.innerType), mark('default', sourceOf(give) === '() => def' ? [give()] : give)];
    }
    case 'optional':
    case 'readonly':
    case 'branded':
      return inside(def.innerType ?? def.type);
    default: {
      const values = type === 'literal' ? [def.value] : Object.values(def.values ?? {});
      const checks = toArray(def.checks as Record<string, unknown>[] | undefined).map((check) =>
        mark(
          /^(?:trim|to[A-Z])/.test(String(check.kind)) ? 'overwrite' : 'check',
          check.kind,
          settingsOf(check, ['kind', 'message']),
        ),
      );
      const inner = [def.innerType, def.left, def.right, def.keyType].flatMap((part) => inside(part));
      return [
        ...own,
        ...values.map((value) => mark('value', [value])).sort(),
        ...checks,
        ...inner,
        ...inside(def.valueType, '/*'),
      ];
    }
  }
}
