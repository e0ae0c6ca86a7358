import { checkOptions } from '../errors/check-options.js';
import { show } from '../errors/wording.js';

/** A month of billing, in UTC. */
export interface BillingPeriod {
  /** The month in which it starts, such as `'2026-12'`. Use this in a key. */
  readonly id: string;
  readonly start: Date;
  /** The start of the next period. */
  readonly end: Date;
}

/** The period that holds a moment. It starts on `startDay`, or on the last day of a shorter month. */
export function billingPeriod(at: Date = new Date(), options: { startDay?: number } = {}): BillingPeriod {
  if (!(at instanceof Date) || Number.isNaN(at.getTime()))
    throw new TypeError(`billingPeriod() needs a valid Date, not ${show(at)}.`);
  const { startDay } = checkOptions<typeof options>('billingPeriod()', options, {
    startDay: ['a day from 1 to 31', (day) => Number.isInteger(day) && Number(day) >= 1 && Number(day) <= 31],
  });
  const year = at.getUTCFullYear();
  const startIn = (month: number): Date =>
    new Date(Math.min(Date.UTC(year, month, startDay ?? 1), Date.UTC(year, month + 1, 0)));
  const month = at.getUTCMonth() - Number(at < startIn(at.getUTCMonth()));
  const start = startIn(month);
  return { id: start.toISOString().slice(0, 7), start, end: startIn(month + 1) };
}
