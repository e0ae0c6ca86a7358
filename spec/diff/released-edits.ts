// Compares a small API with the snapshot of an earlier state of it, within this process.
import { diffAgainstSnapshot } from '../../lib/diff/against-snapshot.js';
import { draw } from '../../lib/index.js';
import { defineRequest } from '../../lib/payloads/index.js';
import { requireBoot } from '../../lib/route-set/boot.js';
import { buildSnapshot } from '../../lib/snapshots/build-snapshot.js';
import { toLines } from './two-versions.js';

export const taking = (schema, part = 'request') => ({
  contract: { [part]: defineRequest('In', { 1: { schema } }) },
});

/** `route` and `version` are the options of the only route and version. */
export async function recordApi({ version: lifecycle = {}, ...route }, against = undefined) {
  const routes = draw(({ version, post }) =>
    version(1, lifecycle, () => post('items', { to() {}, ...route })),
  );
  const engine = await requireBoot(routes).ready();
  return buildSnapshot(engine, engine.getTable({ version: 1 }), { against });
}

export async function checkAgainst(recorded, api) {
  const current = await recordApi(api, recorded);
  return toLines({ differences: diffAgainstSnapshot(recorded, current, new Date('2030-01-01'), () => true) });
}

export const checkEdit = async (released, edited) => checkAgainst(await recordApi(released), edited);

/** A snapshot as a release before format 3 wrote it. */
export async function recordFormat2(api) {
  const snapshot = { ...(await recordApi(api, { format: 2 })), format: 2 };
  for (const request of Object.values(snapshot.requests ?? {})) {
    delete request.inferred;
    delete request.library;
  }
  for (const route of Object.values(snapshot.routes)) delete route.action;
  return snapshot;
}
