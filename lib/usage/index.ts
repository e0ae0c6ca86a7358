export { billingPeriod } from './billing-period.js';
export { countRequests } from './count-requests.js';
export { RequestCounter } from './request-counter.js';
export { UncountedError } from './uncounted-error.js';
export { versionUsage, versionUsageKey } from './version-usage.js';

export type { BillingPeriod } from './billing-period.js';
export type { CounterOptions } from './counter-options.js';
