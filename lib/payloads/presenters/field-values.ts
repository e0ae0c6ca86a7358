import { isThenable, toArray } from '../../json/values.js';
import type { JsonSchema } from '../../json-schema/definitions.js';
import { defuse } from '../../json/promises.js';
import { FIELD_TYPES } from './field-types.js';
import type { FieldDeclaration } from './declaration.js';
import { WAIT } from './rows.js';
import { wholeValue } from './whole-value.js';

const warned = new WeakSet<FieldDeclaration>();

export function warnOfMissing(member: FieldDeclaration): void {
  if (warned.has(member)) return;
  warned.add(member);
  process.emitWarning(
    `${member.place.toString()}: ${member.owner} left out "${member.name}", which a row lacks. Load it, or mark it optional or nullable.`,
    'PresenterWarning',
  );
}

/** A promise is truthy, so it would show the field to everyone. */
export function condition({ if: test, name, place }: FieldDeclaration): NonNullable<FieldDeclaration['if']> {
  return (row, options, version) => {
    const result = test!(row, options, version);
    return isThenable(defuse(result))
      ? place.fail(`The "if" of "${name}" returned a promise. Do the waiting in the action.`)
      : result;
  };
}

export function converter({ type, name, place, owner }: FieldDeclaration): (value: unknown) => unknown {
  const { convert } = FIELD_TYPES[type as keyof typeof FIELD_TYPES];
  const advice =
    type === 'integer' || type === 'number'
      ? `Convert it in "source", or use type: 'string' if it has more digits than a number holds.`
      : 'Convert it in "source".';
  return (value) => {
    if (isThenable(defuse(value))) place.fail(`The field "${name}" of ${owner} got a promise. ${WAIT}`);
    // The value stays out of the message, since it may be private.
    return (
      convert(value) ??
      place.fail(
        `The field "${name}" got a value of type ${typeof value} that is not a valid ${type as string}. ${advice}`,
      )
    );
  };
}

export function whole(member: FieldDeclaration): (value: unknown) => unknown {
  const { name, place, owner, type } = member;
  const check = wholeValue((problem) => place.fail(`The field "${name}" of ${owner} ${problem}`));
  // Digits as text would go against a JSON Schema that promises a number.
  const promised = toArray((type as JsonSchema | undefined)?.type);
  if (!promised.includes('integer') && !promised.includes('number')) return check;
  const toNumber = converter({ ...member, type: 'number' });
  return (value) =>
    typeof value === 'bigint' && !promised.includes('string') ? toNumber(value) : check(value);
}
