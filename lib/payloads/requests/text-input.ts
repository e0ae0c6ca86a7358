import { isRecord } from '../../json/values.js';
import { getOwn, setOwn } from '../../json/value-path.js';
import {
  listFinalShapes,
  takesAsIs,
  takesKey,
  type InputShape,
  type InputType,
} from '../../schema-libraries/input/input-type.js';

const MAX_DEPTH = 32;

/** The names of the parameters of a query or a form, as a request's type has them. */
export class TextInput {
  readonly #shapes: readonly InputShape[];

  constructor(type: InputType) {
    this.#shapes = listFinalShapes(type);
  }

  /** Whether the schema says what it takes. */
  get isKnown(): boolean {
    return this.#shapes.some(({ type }) => type !== undefined);
  }

  /** Whether the schema names a key. It gives nothing when the schema does not say what it takes. */
  declares(key: string): boolean | undefined {
    if (!this.isKnown) return undefined;
    return this.#shapes.some(({ properties }) => getOwn(properties, key) !== undefined);
  }

  /** Whether a parameter that the schema does not name could make it refuse the input. */
  mayRefuse(key: string, value: unknown): boolean {
    const takes = (shape: InputShape): boolean =>
      takesKey(shape, key)
        ? listFinalShapes(shape.additionalProperties).some((each) => takesAsIs(each, value))
        : shape.passesOtherKeys === true;
    return !this.#shapes.every(takes);
  }

  /** Gathers `filter[state]` and `tag[]` under `filter` and `tag`, where the schema names those instead. */
  nest(flat: Record<string, unknown>): Record<string, unknown> {
    if (!Object.keys(flat).some((key) => key.endsWith(']'))) return flat;
    const nested: Record<string, unknown> = {};
    for (const [key, value] of Object.entries(flat)) {
      const [, name = '', brackets = ''] = /^([^[\]]+)((?:\[[^[\]]+\])*(?:\[\])?)$/.exec(key) ?? [];
      const inner = brackets.match(/[^[\]]+/g) ?? [];
      const gathers = brackets && inner.length < MAX_DEPTH && this.declares(name) && !this.declares(key);
      if (gathers) put(nested, [name, ...inner], brackets.endsWith('[]') ? [value].flat() : value);
      else put(nested, [key], value);
    }
    return nested;
  }
}

/** Values that meet in one place become a list, so that the schema refuses them and none is dropped. */
function put(holder: Record<string, unknown>, [key, ...rest]: readonly string[], value: unknown): void {
  const there = getOwn(holder, key!);
  if (rest.length > 0 && isRecord(there)) return put(there, rest, value);
  const added = rest.reduceRight((inner, name) => ({ [name]: inner }), value);
  setOwn(holder, key!, there === undefined ? added : [there, added].flat());
}
