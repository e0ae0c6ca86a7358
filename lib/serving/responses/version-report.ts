import type { ServerResponse } from 'node:http';
import type { Negotiator } from '../../negotiation/negotiator.js';
import { isRetired, type Lifecycle } from '../../versions/lifecycle.js';

export const REPORT_HEADERS = ['Api-Supported-Versions', 'Api-Deprecated-Versions'] as const;

/** The values of `REPORT_HEADERS`, and the span of time, in milliseconds, in which they are valid. */
interface VersionReport {
  readonly headerValues: readonly string[];
  readonly from: number;
  readonly to: number;
}

const reports = new WeakMap<Negotiator, VersionReport>();

/** Sets the headers of `reportVersions`. A header with no versions is not sent. */
export function reportVersions(res: ServerResponse, negotiator: Negotiator): void {
  const time = negotiator.now().getTime();
  let report = reports.get(negotiator);
  if (!report || time < report.from || time >= report.to) {
    report = buildReport(negotiator, time);
    reports.set(negotiator, report);
  }
  for (const [i, name] of REPORT_HEADERS.entries()) {
    const value = report.headerValues[i];
    if (value) res.setHeader(name, value);
    else res.removeHeader(name);
  }
}

function buildReport({ api }: Negotiator, time: number): VersionReport {
  const at = new Date(time);
  const supported: string[] = [];
  const deprecated: string[] = [];
  const transitions: number[] = [];
  for (const version of api.versions.plain) {
    const { lifecycle } = api.getVersionDeclaration(version);
    for (const date of [lifecycle?.deprecated, lifecycle?.sunset]) if (date) transitions.push(date.getTime());
    if (isRetired(lifecycle, () => at)) continue;
    if (isDeprecated(lifecycle, at)) deprecated.push(version.label);
    else supported.push(version.label);
  }
  return {
    headerValues: [supported.join(', '), deprecated.join(', ')],
    from: Math.max(...transitions.filter((transition) => transition <= time)),
    to: Math.min(...transitions.filter((transition) => transition > time)),
  };
}

const isDeprecated = (lifecycle: Lifecycle | undefined, at: Date): boolean =>
  lifecycle?.deprecated ? lifecycle.deprecated <= at : lifecycle?.sunset !== undefined;
