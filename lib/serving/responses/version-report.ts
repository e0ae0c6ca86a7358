import type { ServerResponse } from 'node:http';
import type { Negotiator } from '../../negotiation/negotiator.js';
import { isRetired, type Lifecycle } from '../../versions/lifecycle.js';

export const REPORT_HEADERS = ['Api-Supported-Versions', 'Api-Deprecated-Versions'] as const;

/** The two lists, and the span of time in which they hold. */
interface Report {
  readonly lists: readonly string[];
  readonly from: number;
  readonly to: number;
}

const reports = new WeakMap<Negotiator, Report>();

/** Sets the headers of `reportVersions`. An empty list is not sent. */
export function reportVersions(res: ServerResponse, negotiator: Negotiator): void {
  const time = negotiator.now().getTime();
  let report = reports.get(negotiator);
  if (!report || time < report.from || time >= report.to)
    reports.set(negotiator, (report = reportAt(negotiator, time)));
  for (const [i, name] of REPORT_HEADERS.entries()) {
    const list = report.lists[i];
    if (list) res.setHeader(name, list);
    else res.removeHeader(name);
  }
}

function reportAt({ api }: Negotiator, time: number): Report {
  const at = new Date(time);
  const supported: string[] = [];
  const deprecated: string[] = [];
  const turns: number[] = [];
  for (const version of api.versions.plain) {
    const { lifecycle } = api.declared(version);
    for (const date of [lifecycle?.deprecated, lifecycle?.sunset]) if (date) turns.push(date.getTime());
    if (isRetired(lifecycle, () => at)) continue;
    (isDeprecated(lifecycle, at) ? deprecated : supported).push(version.label);
  }
  return {
    lists: [supported.join(', '), deprecated.join(', ')],
    from: Math.max(...turns.filter((turn) => turn <= time)),
    to: Math.min(...turns.filter((turn) => turn > time)),
  };
}

const isDeprecated = (lifecycle: Lifecycle | undefined, at: Date): boolean =>
  lifecycle?.deprecated ? lifecycle.deprecated <= at : lifecycle?.sunset !== undefined;
