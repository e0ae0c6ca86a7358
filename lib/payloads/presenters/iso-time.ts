const DAY = 86_400_000;
const YEAR_10000 = 253_402_300_800_000;
const [DASH, T, COLON, DOT, Z] = [45, 84, 58, 46, 90];

/** The character code of one digit of a number. */
const digit = (number: number, place: number): number => 48 + (((number / place) | 0) % 10);

/** `date.toISOString()`, which takes V8 longer than all the other fields of a usual row. */
export function isoTime(date: Date): string {
  const time = date.getTime();
  const isUsual = time >= 0 && time < YEAR_10000 && date.toISOString === Date.prototype.toISOString;
  if (!isUsual) return date.toISOString();

  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const inDay = (time % DAY) | 0;
  const [hour, minute, second] = [
    (inDay / 3_600_000) | 0,
    ((inDay / 60_000) | 0) % 60,
    ((inDay / 1000) | 0) % 60,
  ];
  // Joined pieces would have to be flattened again when the body is written.
  // prettier-ignore
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), DASH,
    digit(month, 10), digit(month, 1), DASH, digit(day, 10), digit(day, 1), T,
    digit(hour, 10), digit(hour, 1), COLON, digit(minute, 10), digit(minute, 1), COLON,
    digit(second, 10), digit(second, 1), DOT, digit(inDay, 100), digit(inDay, 10), digit(inDay, 1), Z,
  );
}
