// A parallel worker imports a support file once but builds a new root suite for each spec file, so a hook that
// a support file declares at its top would serve only the first. Support files register their cleanups here.

// tsx may load this file twice, once for `require` and once for `import`.
const cleanups = (globalThis[Symbol.for('spec cleanups')] ??= { each: [], all: [] });

export const afterEachSpec = (cleanup) => void cleanups.each.push(cleanup);

/** Runs after each file in a parallel run, and otherwise once at the end. */
export const afterAllSpecs = (cleanup) => void cleanups.all.push(cleanup);

export const mochaHooks = {
  async afterEach() {
    for (const cleanup of cleanups.each) await cleanup();
  },
  async afterAll() {
    this.timeout(120_000);
    for (const cleanup of cleanups.all) await cleanup();
  },
};

// With `--no-config` it is a spec that imports this file, and nothing reads `mochaHooks`.
globalThis.afterEach?.(mochaHooks.afterEach);
globalThis.after?.(mochaHooks.afterAll);

// Mocha sends SIGTERM to a worker that takes a second to exit, which would leave PostgreSQL's folder behind
// and lose the worker's coverage.
if (process.env.MOCHA_WORKER_ID) process.once('SIGTERM', () => process.exit(1));
