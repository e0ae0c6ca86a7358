import { getIt, recordScenario, routesWith } from '../record-scenario.js';

/**
 * Records a handler. `check` replays the recording against another, or the same one, and returns what it
 * finds as one text.
 */
export async function recordHandler(handler, scenario = getIt.it, definition = {}) {
  let current = handler;
  const recording = await recordScenario(
    routesWith((ctx) => current(ctx)),
    scenario,
    definition,
  );
  const check = async (edited = handler) => {
    current = edited;
    return (await recording.lines(recording.stored)).join('\n');
  };
  return { ...recording, check, json: JSON.stringify(recording.stored) };
}

/** A handler that responds with what `build` returns. */
export const respond =
  (build, status = 200) =>
  (ctx) => {
    ctx.status = status;
    ctx.body = build(ctx);
  };
