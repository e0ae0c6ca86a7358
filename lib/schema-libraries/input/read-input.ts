import { MAX_ISSUES } from '../../errors/invalid-request.js';
import { isRecord, parseJson } from '../../json/values.js';
import { NUMBERED } from '../../symbols.js';
import { setOwn, type ValuePath } from '../../json/value-path.js';
import {
  isUnsafeInteger,
  parseBigint,
  parseDate,
  SEND_DATE,
  SEND_DIGITS,
  SEND_INTEGER,
} from './exact-values.js';
import {
  getItemType,
  getMemberType,
  listFinalShapes,
  listShapes,
  takesAsIs,
  type InputShape,
  type InputType,
} from './input-type.js';
import { mayTake, takesWithinLimits } from './may-take.js';

type Shapes = readonly InputShape[];

/** How to send a value that could not be read as a bigint or a date. The schema's own message would name a type that JSON lacks. */
export interface Hint {
  readonly place: ValuePath;
  readonly detail: string;
}

/** Past this, input is refused for its depth. JSON inside a parameter is parsed before that can be checked. */
const MAX_LEVELS = 64;

/**
 * Turns what a client could send into what a schema takes: JSON into bigints and dates, and the text of a query or a
 * form also into arrays, numbers and booleans. Each value is read by its own type, and is kept if the schema takes it
 * as it is. The input is not changed, and is itself the result if nothing needed reading.
 */
export function readInput(
  input: unknown,
  type: InputType,
  isText: boolean,
): { value: unknown; hints: Hint[] } {
  const reading = new Reading(listShapes);
  return { value: reading.read(input, listShapes(type), isText), hints: reading.hints };
}

/** The same, as if no part of the schema preprocessed its input. */
export const readPastPreprocessing = (input: unknown, type: InputType, isText: boolean): unknown =>
  new Reading(listFinalShapes).read(input, listFinalShapes(type), isText);

class Reading {
  readonly hints: Hint[] = [];
  readonly #place: (string | number)[] = [];

  constructor(readonly list: (type: unknown) => Shapes) {}

  read(value: unknown, shapes: Shapes, isText: boolean): unknown {
    if (value == null || shapes.length === 0 || this.#place.length > MAX_LEVELS) return value;
    if (shapes.some(({ type }) => type === undefined)) return value;
    if (Array.isArray(value)) return this.#readArray(value, shapes, isText);
    if (isRecord(value)) return this.#readObject(value, shapes, isText);
    const exact = this.#readExact(value, shapes);
    if (!isText) return exact ?? this.#hint(value, shapes);
    // A number is the plainer reading of digits, where the schema takes both.
    return this.#readText(value, shapes) ?? exact ?? this.#wrap(value, shapes) ?? this.#hint(value, shapes);
  }

  #readArray(items: unknown[], shapes: Shapes, isText: boolean): unknown {
    const arrays = filterByType(shapes, 'array');
    if (arrays.length > 0) return this.#readItems(items, arrays, isText);
    const records = filterByType(shapes, 'object').filter(({ properties }) => !properties);
    if (!isText || records.length === 0) return items;
    const numbered = (items as { [NUMBERED]?: Record<string, unknown> })[NUMBERED];
    return this.#readMembers(numbered ?? { ...(items as object) }, records, isText);
  }

  #readObject(members: Record<string, unknown>, shapes: Shapes, isText: boolean): unknown {
    const objects = filterByType(shapes, 'object');
    if (objects.length > 0) return this.#readMembers(members, objects, isText);
    const arrays = filterByType(shapes, 'array');
    const isNumbered = isText && Object.keys(members).every((key) => /^\d+$/.test(key));
    return isNumbered && arrays.length > 0
      ? this.#readItems(Object.values(members), arrays, isText)
      : members;
  }

  #readItems(items: unknown[], arrays: Shapes, isText: boolean): unknown[] {
    const options = narrow(arrays, items, isText);
    const read = items.map((item, i) =>
      this.#readAt(
        i,
        item,
        this.#listInner(options, (array) => getItemType(array, i)),
        isText,
      ),
    );
    return read.every((item, i) => Object.is(item, items[i])) ? items : read;
  }

  #readMembers(members: Record<string, unknown>, objects: Shapes, isText: boolean): Record<string, unknown> {
    const options = narrow(objects, members, isText);
    let result = members;
    for (const [key, member] of Object.entries(members)) {
      const shapes = this.#listInner(options, (object) => getMemberType(object, key) ?? false);
      const read = this.#readAt(key, member, shapes, isText);
      if (Object.is(read, member)) continue;
      if (result === members) result = { ...members };
      setOwn(result, key, read);
    }
    return result;
  }

  #listInner(shapes: Shapes, getType: (shape: InputShape) => unknown): Shapes {
    return shapes.length === 1
      ? this.list(getType(shapes[0]!))
      : shapes.flatMap((shape) => this.list(getType(shape)));
  }

  #readAt(step: string | number, value: unknown, shapes: Shapes, isText: boolean): unknown {
    this.#place.push(step);
    const read = this.read(value, shapes, isText);
    this.#place.pop();
    return read;
  }

  /** A bigint or a date, unless another option takes the value as it is. */
  #readExact(value: unknown, shapes: Shapes): unknown {
    const wants = (wanted: string): boolean =>
      shapes.some(({ type, coerces }) => type === wanted && !coerces);
    const read =
      (wants('bigint') ? parseBigint(value) : undefined) ?? (wants('date') ? parseDate(value) : undefined);
    return read === undefined || shapes.some((shape) => takesWithinLimits(shape, value)) ? undefined : read;
  }

  /** Text as the JSON that it spells. */
  #readText(text: unknown, shapes: Shapes): unknown {
    if (typeof text !== 'string' || !shapes.some(({ type }) => SPELT.has(type))) return undefined;
    if (shapes.some((shape) => takesAsIs(shape, text))) return undefined;
    const parsed = MAY_BE_JSON.test(text) ? parseJson(text) : undefined;
    const spelt = shapes.filter((shape) => isSpelt(shape, parsed));
    if (spelt.length === 0) return undefined;
    const hasBigint = shapes.some(({ type }) => type === 'bigint');
    return this.read(parsed, hasBigint ? shapes : spelt, false);
  }

  /** One item looks like no array. */
  #wrap(value: unknown, shapes: Shapes): unknown {
    const arrays = filterByType(shapes, 'array');
    const isScalar = (shape: InputShape): boolean =>
      takesAsIs(shape, value) || (shape.type === 'string' && !shape.enum);
    return arrays.length === 0 || shapes.some(isScalar) ? undefined : this.#readItems([value], arrays, true);
  }

  /** Gives the value back unread. */
  #hint(value: unknown, shapes: Shapes): unknown {
    const detail = this.hints.length < MAX_ISSUES ? explain(value, shapes) : undefined;
    if (detail) this.hints.push({ place: [...this.#place], detail });
    return value;
  }
}

const SPELT = new Set<unknown>(['number', 'integer', 'boolean', 'array', 'object']);
/** A failed parse is slow. */
const MAY_BE_JSON = /^\s*(?:[-\d[{]|true|false)/;

const filterByType = (shapes: Shapes, wanted: string): Shapes => shapes.filter(({ type }) => type === wanted);

/** The options of a union that may take a value. If none does, all are kept, for the schema's messages. */
function narrow(options: Shapes, value: unknown, isText: boolean): Shapes {
  if (options.length === 1) return options;
  const possible = options.filter((shape) => mayTake(shape, value, isText));
  return possible.length > 0 ? possible : options;
}

/** An array of scalars is sent by repeating its name, so only an array of objects comes as JSON. */
function isSpelt({ type, items }: InputShape, parsed: unknown): boolean {
  if (type === 'array')
    return Array.isArray(parsed) && listFinalShapes(items).some((each) => each.type === 'object');
  if (type === 'object') return isRecord(parsed);
  if (typeof parsed === 'number')
    return !isUnsafeInteger(parsed) && (type === 'number' || type === 'integer');
  return type === 'boolean' && typeof parsed === 'boolean';
}

function explain(value: unknown, shapes: Shapes): string | undefined {
  const exact = shapes.find(({ type }) => type === 'bigint') ?? shapes.find(({ type }) => type === 'date');
  if (!exact || exact.hasFallback) return undefined;
  if (exact.type === 'bigint' && isUnsafeInteger(value))
    return shapes.some((shape) => shape.type !== 'bigint' && takesAsIs(shape, value))
      ? undefined
      : SEND_DIGITS;
  const isOnlyOption = shapes.every((shape) => shape === exact || shape.type === 'null');
  if (!isOnlyOption || exact.coerces || exact.hasMessage || exact.enum) return undefined;
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return exact.type === 'bigint' ? SEND_INTEGER : SEND_DATE;
}
