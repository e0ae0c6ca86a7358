import { isRetired } from '../../versions/lifecycle.js';
import { compare, describe } from './compare.js';
import type { Scenarios } from '../define-scenarios.js';
import type { Documented } from '../documented.js';
import { formatPlace, type Exchange, type Request } from '../recording.js';
import { fill, redact, UnfilledReference } from '../references.js';
import { AppFailure, sentenceOf, withApp, type Run } from '../run.js';

/** A changed sort order differs in every member of every item, and a few say enough. */
const MOST_FOR_A_REQUEST = 3;

/** How one request of a scenario is no longer answered as it was. */
export interface Deviation {
  readonly route: string | undefined;
  /** It names the scenario, the request and the value. */
  readonly message: string;
  /** For a new member or header, a text that is the same wherever that one addition shows. */
  readonly addition?: string;
}

export interface Replay {
  /** Absent when a request got no answer. */
  readonly run: Run | undefined;
  readonly deviations: readonly Deviation[];
}

export interface Stage {
  readonly definition: Scenarios;
  readonly documented: Documented;
  /** Whether a route's recorded sunset has passed. */
  readonly isOver: (route: string) => boolean;
}

/** Sends a scenario's stored requests to a new app, and compares the answers. */
export async function replay(stage: Stage, name: string, exchanges: readonly Exchange[]): Promise<Replay> {
  const deviations: Deviation[] = [];
  if (exchanges.length === 0) return { run: undefined, deviations };
  let at = 0;
  const report = (what: string, addition?: string): void => {
    const { route, request } = exchanges[at]!;
    const line = `${String(request.method)} ${describe(request.path)}`;
    deviations.push({ route, addition, message: `In "${name}", request ${at + 1} (${line}): ${what}` });
  };

  try {
    const run = await withApp(stage.definition, stage.documented, async (current) => {
      for (const [i, exchange] of exchanges.entries()) {
        at = i;
        if (!(await replayOne(stage, current, exchange, report))) break;
      }
    });
    return { run, deviations };
  } catch (error) {
    if (error instanceof AppFailure) throw error;
    report(`It got no answer. ${sentenceOf(error)}`);
    return { run: undefined, deviations };
  }
}

/** Gives whether the later requests can still be judged. */
async function replayOne(
  stage: Stage,
  run: Run,
  { route, request: stored, response }: Exchange,
  report: (what: string, addition?: string) => void,
): Promise<boolean> {
  let request: Request;
  try {
    request = fill(stored, run) as Request;
  } catch (error) {
    if (!(error instanceof UnfilledReference)) throw error;
    const { $from } = error.reference;
    const isExcused = $from !== 'actors' && run.steps[$from - 1]!.observed.status >= 400;
    if (!isExcused) report(`It cannot be sent, because ${describe(error.reference)} is gone.`);
    return false;
  }

  const { observed, fault } = await run.send(request);
  if (observed.status !== response.status) {
    if (!hasEnded(stage, route))
      report(`status was ${String(response.status)}, and is now ${observed.status}.`);
    // What follows a write that went another way differs for that reason alone.
    return request.method === 'GET' || request.method === 'HEAD';
  }
  const mismatches = response.headers ? compare(response, observed, run) : [];
  const breaks = mismatches.filter(({ isAddition }) => !isAddition);
  const unshown = breaks.length - MOST_FOR_A_REQUEST;
  for (const [i, { message }] of breaks.slice(0, MOST_FOR_A_REQUEST).entries()) {
    const more = unshown > 0 && i === MOST_FOR_A_REQUEST - 1 ? ` ${unshown} more of its values differ.` : '';
    report(redact(message, run) + more);
  }
  if (fault && breaks.length === 0) report(fault);
  for (const { place, message } of mismatches.filter(({ isAddition }) => isAddition)) {
    const general = formatPlace(place.filter((step) => typeof step === 'string'));
    report(redact(message, run), place[0] === 'headers' ? general : `${route} ${general}`);
  }
  return true;
}

function hasEnded({ documented, isOver }: Stage, route: string | undefined): boolean {
  const lifecycle = documented.formsOf(route)[0]?.served.route.around.lifecycle;
  return route !== undefined && (isOver(route) || isRetired(lifecycle, documented.engine.drawn.settings.now));
}
