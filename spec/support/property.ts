import fc from 'fast-check';

// `npm run fuzz` raises the number of runs and takes a new seed.
const scale = Number(process.env.FUZZ_SCALE ?? 1);
const seed = Number(process.env.FUZZ_SEED ?? 20260101);

/** Checks a property, sync or async, with a fixed seed. */
export const holds = (runs, arbitraries, predicate) =>
  fc.assert(
    fc.asyncProperty(...arbitraries, async (...values) => void (await predicate(...values))),
    { seed, numRuns: runs * scale },
  );
