import { isRecord } from '../errors/check-options.js';

type Definition = Readonly<Record<string, unknown>>;

/** What Zod 4 keeps for the authors of libraries, on each schema and check. */
export interface ZodInternals {
  readonly def: Definition;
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

/** A schema and all that is inside it, up to about `limit` parts. */
export function partsOf(schema: object, limit: number): ZodPart[] {
  const parts = new Set<ZodPart>([schema]);
  for (const part of parts) {
    if (parts.size >= limit) break;
    for (const inner of membersOf(part).flat()) if (isPart(inner)) parts.add(inner);
  }
  return [...parts];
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
