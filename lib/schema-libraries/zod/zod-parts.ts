import { isRecord } from '../../json/values.js';
import type { Validation } from '../schema-adapter.js';

type Definition = Readonly<Record<string, unknown>>;

/** A value on its way through a schema of Zod 4. */
export interface ZodPayload {
  value: unknown;
  readonly issues: { code: string; input: unknown; message?: string; path?: (string | number)[] }[];
}

export type ZodRun = (payload: ZodPayload, context: object | undefined) => ZodPayload | Promise<ZodPayload>;

/** What Zod 4 keeps for the authors of libraries, on each schema and check. */
export interface ZodInternals {
  readonly def: Definition;
  readonly constr: new (def: Definition) => { readonly _zod: ZodInternals };
  readonly traits?: ReadonlySet<string>;
  readonly bag?: { readonly Class?: unknown };
  /** What a lazy schema stands for. */
  readonly innerType?: unknown;
  /** Set if the schema takes `undefined`. */
  readonly optin?: string;
  readonly values?: ReadonlySet<unknown>;
  readonly parse?: ZodRun;
  run?: ZodRun;
  check?: (payload: object) => unknown;
}

/** A schema or a check of Zod 4, or a schema of Zod 3. */
export interface ZodPart {
  readonly _zod?: ZodInternals;
  readonly _def?: Definition;
}

const isPart = (value: unknown): value is ZodPart =>
  typeof value === 'object' && value !== null && ('_zod' in value || '_def' in value);

// A lazy schema may make new ones for ever, and Zod recurses through all that have been made.
const MAX_PARTS = 20_000;
const MAX_LEVELS = 256;

/** A schema and what is inside it, and whether that is all. */
export function listZodParts(schema: object): { parts: ZodPart[]; whole: boolean } {
  const levels = new Map<ZodPart, number>([[schema, 0]]);
  for (const [part, level] of levels) {
    if (levels.size > MAX_PARTS || level > MAX_LEVELS) return { parts: [...levels.keys()], whole: false };
    for (const inner of listInnerParts(part)) if (!levels.has(inner)) levels.set(inner, level + 1);
  }
  return { parts: [...levels.keys()], whole: true };
}

export const listInnerParts = (part: ZodPart): ZodPart[] => membersOf(part).flat().filter(isPart);

function membersOf({ _zod, _def }: ZodPart): unknown[] {
  const def = _zod?.def ?? _def ?? {};
  if (typeof def.getter === 'function' && !_zod) return [(def.getter as () => unknown)()];
  // To read a default is to call the app's function.
  const members = Object.keys(def).flatMap((key) =>
    key === 'defaultValue' || key === 'shape' ? [] : def[key],
  );
  const shape: unknown = typeof def.shape === 'function' ? (def.shape as () => unknown)() : def.shape;
  return [
    ...members,
    ...(isRecord(shape) ? Object.values(shape) : []),
    def.type === 'lazy' && _zod?.innerType,
  ];
}

/** The schema after the app's function, if this is a `z.preprocess()`. */
export const getPreprocessed = ({ def }: ZodInternals): ZodPart | undefined =>
  def.type === 'pipe' && (def.in as ZodPart)._zod?.def.type === 'transform'
    ? (def.out as ZodPart)
    : undefined;

/** Whether a part calls a function of the app's whose promise Zod would await. */
export function mayWait({ _zod, _def }: ZodPart): boolean {
  if (!_zod) return _def?.typeName === 'ZodEffects';
  const { def, bag } = _zod;
  const isCustom = def.check === 'custom' && !bag?.Class;
  return isCustom || typeof def.transform === 'function' || def.type === 'promise';
}

export const OWN_CHECK = Symbol.for('koa-versioned-routes.ownCheck');

/** The function of a check as the app or Zod wrote it, even once we have wrapped it. */
export const getOwnCheck = ({ check }: ZodInternals): unknown =>
  (check && Reflect.get(check, OWN_CHECK)) ?? check;

/** A parse of ours, which travels in Zod 4's context. */
export interface Parse {
  readonly validation: Validation;
  readonly readsPreprocessed: boolean;
  /** What the app's functions threw. A union goes on to its next option, which would hide it. */
  readonly thrown: unknown[];
  /** The options of the innermost union that preprocesses, each with its own reading of the value. */
  readonly tries?: readonly { readonly option: ZodPart; readonly value: unknown }[];
}

const PARSE = Symbol('parse');

export const withParse = (context: object | undefined, parse: Parse): object => ({
  ...context,
  [PARSE]: parse,
});

/** It gives nothing when the app itself is parsing. */
export const getParse = (context: object | undefined): Parse | undefined =>
  (context as { [PARSE]?: Parse } | undefined)?.[PARSE];

/** Lets `use` see or change a payload once it is ready, and waits only if it has to. */
export function after(result: ReturnType<ZodRun>, use: (payload: ZodPayload) => unknown): ReturnType<ZodRun> {
  const pass = (payload: ZodPayload): ZodPayload => {
    use(payload);
    return payload;
  };
  return result instanceof Promise ? result.then(pass) : pass(result);
}
