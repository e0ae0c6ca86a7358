import { isRecord } from '../../values.js';

type Definition = Readonly<Record<string, unknown>>;

/** What Zod 4 keeps for the authors of libraries, on each schema and check. */
export interface ZodInternals {
  readonly def: Definition;
  readonly traits?: ReadonlySet<string>;
  readonly bag?: { readonly Class?: unknown };
  /** What a lazy schema stands for. */
  readonly innerType?: unknown;
  run?: (payload: object, context: object | undefined) => unknown;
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
export function partsOf(schema: object): { parts: ZodPart[]; whole: boolean } {
  const levels = new Map<ZodPart, number>([[schema, 0]]);
  for (const [part, level] of levels) {
    if (levels.size > MAX_PARTS || level > MAX_LEVELS) return { parts: [...levels.keys()], whole: false };
    for (const inner of membersOf(part).flat())
      if (isPart(inner) && !levels.has(inner)) levels.set(inner, level + 1);
  }
  return { parts: [...levels.keys()], whole: true };
}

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

/** Whether a part calls a function of the app's whose promise Zod would await. */
export function mayWait({ _zod, _def }: ZodPart): boolean {
  if (!_zod) return _def?.typeName === 'ZodEffects';
  const { def, bag } = _zod;
  const isCustom = def.check === 'custom' && !bag?.Class;
  return isCustom || typeof def.transform === 'function' || def.type === 'promise';
}
