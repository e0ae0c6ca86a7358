import { createRecorder, versionOne } from '../support/shop.js';

/** Routes whose version 1 has one handler, for GET and POST at `/api/it(/:id)`. */
export const routesWith = (handler, ...options) =>
  versionOne(({ match }) => match('it(/:id)', { via: ['get', 'post'], to: handler }), ...options);

export const getIt = { it: (send) => send('GET /api/it') };

export const catchMessage = (promise) =>
  promise.then(
    () => 'It did not fail.',
    ({ message }) => message,
  );

/** Records one scenario, under the name "it". */
export async function recordScenario(routes, scenario, definition) {
  const recorder = await createRecorder(routes, { scenarios: { it: scenario }, ...definition });
  const { scenarios, warnings } = await recorder.record();
  return { ...recorder, stored: scenarios, exchanges: scenarios.it, warnings };
}

/** Recording waits for the clock's next second, so these specs start at once, and each `it` awaits its own. */
export function itConcurrently(specs) {
  let results;
  before(() => {
    results = Object.values(specs).map((spec) => spec());
    return Promise.allSettled(results);
  });
  Object.keys(specs).forEach((name, i) => it(name, () => results[i]));
}
