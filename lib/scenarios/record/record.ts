import { setTimeout as sleep } from 'node:timers/promises';
import { extend } from '../replay/compare.js';
import type { Answer, Scenario, Send } from '../define-scenarios.js';
import { Generaliser } from './generalise.js';
import { nameVersion, ownerOf } from './name-version.js';
import type { Exchange } from '../recording.js';
import { credentialsOf, redact } from '../references.js';
import { replay, type Stage } from '../replay/replay.js';
import { AppFailure, sentenceOf, withApp, type Run } from '../run.js';
import type { Pair } from './templates.js';
import { toRequest } from '../to-request.js';
import { ignoring, isDistinctive } from '../volatile.js';

export interface Recorded {
  readonly exchanges: readonly Exchange[];
  readonly warnings: readonly string[];
}

/** A token or a time that counts in seconds has to differ between two runs, or it would be taken for fixed. */
export const nextSecond = (): Promise<void> => sleep(1005 - (Date.now() % 1000));

/** Runs a scenario's own code. It gives nothing when the scenario is about another API. */
export async function perform(stage: Stage, scenario: Scenario): Promise<Run | undefined> {
  const { engine, table } = stage.documented;
  const owners = new Set<unknown>();
  const isForeign = (): boolean => owners.size > 0 && !owners.has(table.api);

  const work = async (run: Run): Promise<void> => {
    // Requests go one at a time, in the order of the calls, since that is how they are replayed.
    let queue: Promise<unknown> = Promise.resolve();
    const send: Send = <Body>(...[line, options]: Parameters<Send>) => {
      const reading = toRequest(line, options);
      const answer = Promise.all([reading, queue]).then(async ([request]): Promise<Answer<Body>> => {
        const api = ownerOf(engine, table.api, request.path)?.api;
        if (api) owners.add(api);
        const { headers, ...named } = nameVersion(request, engine, table);
        const hasHeaders = Object.keys(headers ?? {}).length > 0;
        const { reply } = await run.send({ ...named, ...(hasHeaders && { headers }) });
        // A copy, since the scenario may change what it is given.
        const body =
          reply.content.kind === 'json' ? structuredClone(reply.content.value) : reply.content.value;
        return { status: reply.status, headers: reply.headers, body: body as Body };
      });
      (queue = answer).catch(() => {});
      return answer;
    };
    try {
      await scenario(send, table.version);
      for (let last; last !== queue;) await (last = queue);
    } catch (cause) {
      const last = run.steps.at(-1);
      const after = last
        ? ` Before that, request ${run.steps.length} got ${last.observed.status}. If the scenario is not for this version, have it return early.`
        : '';
      if (!isForeign()) throw new Error(redact(sentenceOf(cause), run) + after, { cause });
    }
  };
  const run = await withApp(stage.definition, stage.documented, work);
  return isForeign() ? undefined : run;
}

/** What two runs have in common, added to what is `stored` of them. A third run has to confirm it. */
export async function settle(
  stage: Stage,
  name: string,
  runs: Pair<Run>,
  stored?: readonly Exchange[],
): Promise<Recorded> {
  const generaliser = new Generaliser(runs, ignoring(stage.definition.ignore ?? []));
  const fresh = generaliser.exchanges();
  const exchanges =
    stored?.map((each, i) => {
      // A route that is past its sunset answers 410, which adds nothing to what it promised.
      if (fresh[i]?.response.status !== each.response.status) return each;
      return { ...each, response: extend(each.response, fresh[i]!.response) as Exchange['response'] };
    }) ?? fresh;

  const text = JSON.stringify(
    exchanges.map(({ request: { as: _, ...request }, response }) => [request, response]),
  );
  const leak = credentialsOf(runs[0]).find(([value]) => isDistinctive(value) && text.includes(value));
  if (leak)
    throw new Error(
      `An answer has the ${leak[1].at[1]} of the actor "${leak[1].at[0]}" as a member's name, and that is never stored. Add the object around it to "ignore".`,
    );
  const fault = runs[0].steps.findIndex((step) => step.fault);
  if (fault >= 0)
    throw new Error(
      `In request ${fault + 1}, ${runs[0].steps[fault]!.fault} Mend the action or its presenter.`,
    );
  const { deviations } = await replay(stage, name, exchanges);
  const unsteady = deviations.find(({ addition }) => addition === undefined);
  if (unsteady)
    throw new Error(
      `It does not replay. ${unsteady.message} Make start give the same data each time, or add the value to "ignore".`,
    );

  const warnings = [
    ...generaliser.unsteady.map(
      (place) =>
        `${place} has another shape in each run, so only its type is guarded. Make start give the same data each time.`,
    ),
    ...runs[0].steps.flatMap(({ observed: { status } }, i) =>
      status === 500 ? [`request ${i + 1} got 500, and that is now what is expected.`] : [],
    ),
  ];
  return { exchanges, warnings: stored ? [] : warnings.map((warning) => `In "${name}", ${warning}`) };
}

/** Says which scenario could not be recorded. */
export async function naming<Value>(stage: Stage, name: string, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof AppFailure) throw cause;
    const { label } = stage.documented.table.version;
    throw new Error(`The scenario "${name}" cannot be recorded at version ${label}. ${sentenceOf(cause)}`, {
      cause,
    });
  }
}
