export const DAY_MS = 86_400_000;

/** Runs `work` with `Date` so many days ahead. No other spec may run meanwhile. */
export async function daysLater(days, work) {
  const RealDate = Date;
  const later = () => RealDate.now() + days * DAY_MS;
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

/** Runs `work` at this time of day on another date. */
export const onDate = (date, work) =>
  daysLater(Date.parse(date) / DAY_MS - Math.floor(Date.now() / DAY_MS), work);
