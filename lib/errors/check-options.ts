import { isRecord, toArray } from '../json/values.js';
import { formatList, findNearest, show } from './wording.js';

/** A check on an option: a description of the valid values, for the error message, and a test for them. */
export type Rule = readonly [expected: string, isValid: (value: unknown) => boolean];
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
  (value) => rules.some(([, isValid]) => isValid(value)),
];

export const oneOrMany = ([expected, isValid]: Rule): Rule => [
  `${expected}, or a list of them`,
  (value) => toArray(value).every(isValid),
];

/** Throws on an unknown option or a wrong value. `null` and `undefined` are always allowed. */
export function checkOptions<Options>(
  caller: string,
  options: unknown,
  rules: Rules<Options>,
  adviseOnUnknown?: (name: string, value: unknown) => string | undefined,
): Options {
  if (!isRecord(options)) throw new TypeError(`${caller} takes an object of options, not ${show(options)}.`);
  const known: Readonly<Record<string, Rule>> = rules;
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!rule) {
      const guess = findNearest(name, Object.keys(known));
      const advice = guess ? `Did you mean "${guess}"?` : adviseOnUnknown?.(name, value);
      throw new TypeError(
        `${caller} has no option "${name}". ${advice ?? `Use ${formatList(Object.keys(known))}.`}`,
      );
    }
    const [expected, isValid] = rule;
    if (value != null && !isValid(value)) {
      throw new TypeError(`${caller} has ${name}: ${show(value)}. Use ${expected}.`);
    }
  }
  return options as Options;
}
