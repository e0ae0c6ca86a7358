import { isRecord, toArray } from '../json/values.js';
import { formatList, nearest, show } from './wording.js';

/** What an option must be: words for the message, and the test. */
export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const STRING: Rule = ['a string', (value) => typeof value === 'string'];
export const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
export const RECORD: Rule = ['an object', isRecord];
export const COUNT: Rule = [
  'a whole number above 0',
  (value) => Number.isSafeInteger(value) && Number(value) > 0,
];
/** For an option whose value is checked where it is read. */
export const ANYTHING: Rule = ['anything', () => true];

export const oneOf = (...values: unknown[]): Rule => [
  formatList(values.map(show)),
  (value) => values.includes(value),
];

export const either = (...rules: Rule[]): Rule => [
  formatList(rules.map(([expected]) => expected)),
  (value) => rules.some(([, holds]) => holds(value)),
];

export const oneOrMany = ([expected, holds]: Rule): Rule => [
  `${expected}, or a list of them`,
  (value) => toArray(value).every(holds),
];

/** Throws on an unknown option or a wrong value. `null` and `undefined` are always allowed. */
export function checkOptions<Options>(
  caller: string,
  options: unknown,
  rules: Rules<Options>,
  adviceOn?: (name: string, value: unknown) => string | undefined,
): Options {
  if (!isRecord(options)) throw new TypeError(`${caller} takes an object of options, not ${show(options)}.`);
  const known: Readonly<Record<string, Rule>> = rules;
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!rule) {
      const guess = nearest(name, Object.keys(known));
      const advice = guess ? `Did you mean "${guess}"?` : adviceOn?.(name, value);
      throw new TypeError(
        `${caller} has no option "${name}". ${advice ?? `Use ${formatList(Object.keys(known))}.`}`,
      );
    }
    if (value != null && !rule[1](value)) {
      throw new TypeError(`${caller} has ${name}: ${show(value)}. Use ${rule[0]}.`);
    }
  }
  return options as Options;
}
