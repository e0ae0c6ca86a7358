export const DAY_MS = 86_400_000;

/** Runs `work` with `Date` so many days ahead. No other spec may run meanwhile. */
export async function daysLater(days, work) {
  const RealDate = Date;
  const later = () => RealDate.now() + Math.round(days * DAY_MS);
  globalThis.Date = class extends RealDate {
    static now = later;
    constructor(...args) {
      super(...(args.length ? args : [later()]));
    }
  };
  try {
    return await work();
  } finally {
    globalThis.Date = RealDate;
  }
}

export const inDays = (days) => new Date(Date.now() + days * DAY_MS);

/** Runs `work` at 11:00 UTC on a date, when nearly every time zone has that date. */
export const onDate = (date, work) => daysLater((Date.parse(`${date}T11:00Z`) - Date.now()) / DAY_MS, work);
