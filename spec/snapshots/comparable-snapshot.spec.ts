import { expect } from 'chai';
import { draw } from '../../lib/index.js';
import { definePresenter, variants } from '../../lib/payloads/index.js';
import { requireBoot } from '../../lib/route-set/boot.js';
import { buildSnapshot } from '../../lib/snapshots/build-snapshot.js';
import { buildComparableSnapshot } from '../../lib/snapshots/comparable-snapshot.js';

async function loadVersion1(hasDowngrade) {
  const card = definePresenter('Card', ({ field }) => field('kind'));
  const bank = definePresenter('Bank', ({ field, downgrade }) => {
    field('kind');
    if (hasDowngrade) downgrade(2, (row) => ({ fee: row.fee / 100 }));
  });
  const response = variants({ by: 'kind', cases: { card, bank } });
  const routes = draw(({ version, get }) => {
    version(1, () => get('payment', { contract: { response }, to() {} }));
    version(2);
  });
  const engine = await requireBoot(routes).ready();
  return [engine, engine.getTable({ version: 1 })];
}

describe("a union case's tag, when a version is compared with its snapshot", () => {
  async function hasTag({ format, wasRecorded }) {
    const recorded = { ...buildSnapshot(...(await loadVersion1(wasRecorded))), format };
    const current = buildComparableSnapshot(...(await loadVersion1(true)), recorded);
    return JSON.stringify(current.schemas).includes('"const":"bank"');
  }

  it('is left out if a file in format 2 has the downgrade, since that file lacks the tag', async () => {
    expect(await hasTag({ format: 2, wasRecorded: true })).to.equal(false);
  });

  it('is kept if the downgrade came later', async () => {
    expect(await hasTag({ format: 2, wasRecorded: false })).to.equal(true);
  });

  it('is kept in a later format', async () => {
    expect(await hasTag({ format: 3, wasRecorded: true })).to.equal(true);
  });
});
