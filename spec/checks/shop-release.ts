// A routes file whose snapshots were written by earlier releases of this package, into spec/fixtures/shop-release/.
// The release that wrote format 1 had no steps and no variants of presenters, so it was given this file without them.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith, ROOT } from '../support/folder.js';

export const ROUTES = `import { draw } from 'koa-versioned-routes';
import { definePresenter, defineRequest, variants } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';

const Money = defineRequest('Money', {
  1: { schema: z.object({ amount: z.number() }) },
  2: { upgrade: (money) => ({ amount: money.amount * 100 }) },
});
const Pay = defineRequest('Pay', {
  1: {
    schema: z.object({ payer: z.string(), payee: z.string(), method: z.string() }),
    map: { payer: 'source', payee: 'target' },
    embed: { price: Money },
  },
} /* Pay */);
const Address = z.object({ city: z.string() }).meta({ id: 'Address' });
const Ship = defineRequest('Ship', {
  1: {
    schema: z.object({ home: Address, work: Address }),
    embed: { 'home/fee': Money, 'extra/tip': { request: Money, optional: true } },
  },
});
const Search = defineRequest('Search', {
  1: { schema: z3.object({ term: z3.string().min(1).refine(Boolean), shop: z3.string().nullish() }) },
  2: { schema: z3.object({ q: z3.string() }), renamed: { term: 'q' } },
});
const Card = definePresenter('Card', ({ field }) => {
  field('kind', { type: 'string' });
  field('first', { source: 'given' });
  field('last', { source: 'family' });
});
const Bank = definePresenter('Bank', ({ field, downgrade }) => {
  field('kind', { type: 'string' });
  field('fee', { type: 'number' });
  downgrade(2, (row) => ({ fee: row.fee / 100 }));
});
const Wire = definePresenter('Wire', ({ field }) => field('kind', { type: 'string' }));
const Payment = definePresenter('Payment', ({ object }) => {
  object('method', { presenter: variants({ by: 'kind', cases: { card: Card, bank: Bank, wire: Wire } }) });
} /* Payment */);

const Refund = variants({ by: 'kind', cases: { credit: Card, giro: Bank, swift: Wire } });

const payments = {
  contracts: {
    index: { query: Search, response: Payment },
    create: { request: Pay },
    ship: { request: Ship },
    refund: { response: Refund },
    report: {},
  },
  index() {},
  create() {},
  ship() {},
  refund() {},
  report() {},
};
const openapi = {
  securitySchemes: { user: { type: 'oauth2', flows: {} }, shop: { type: 'oauth2', flows: {} } },
  security: [{ user: ['read'], shop: ['write'] }],
};

export default draw({ controllers: { 'api/payments': payments }, openapi }, ({ api, version, resources, get, post }) => {
  api(() => {
    version(1);
    version(2);
    post('shipments', { to: 'payments#ship' });
    resources('payments', { only: ['index', 'create'] });
    get('refund', { to: 'payments#refund' });
    get('report', { to: 'payments#report' });
  });
});`;

export const WITHOUT_VARIANTS = {
  "variants({ by: 'kind', cases: { credit: Card, giro: Bank, swift: Wire } })": 'Card',
  "variants({ by: 'kind', cases: { card: Card, bank: Bank, wire: Wire } })": 'Card',
};

const FILES = ['api-v1.json', 'api-v2.json'];

const readFiles = (folder) =>
  Object.fromEntries(
    FILES.map((name) => [`api-snapshots/${name}`, fs.readFileSync(path.join(folder, name), 'utf8')]),
  );

export const readFixtures = (format) =>
  readFiles(path.join(ROOT, `spec/fixtures/shop-release/format-${format}`));

/** A project with these snapshots, and `ROUTES` with each key of `edits` replaced by its value. */
export function projectAfter(edits, snapshots) {
  let routes = ROUTES;
  for (const [text, replacement] of Object.entries(edits)) {
    expect(routes).to.contain(text);
    routes = routes.replace(text, () => replacement);
  }
  return projectWith({ 'routes.ts': routes, ...snapshots });
}

export async function record(edits = {}) {
  const folder = projectAfter(edits, {});
  await cli(folder, 'snapshot');
  return readFiles(path.join(folder, 'api-snapshots'));
}

/** What `check --strict` says of one version's snapshot, without the file's name and the advice. */
export async function checkVersion(version, folder) {
  const { out } = await cli(folder, 'check --strict --json');
  const pattern =
    /Version (\S+) (.+?) its snapshot\. (.*?)(?: It is also in versions? (.*)\.)? (?:Make the|If that|Guard that)/;
  return JSON.parse(out).flatMap(({ message }) => {
    const [, first, verdict, difference, others = ''] = pattern.exec(message) ?? [];
    const versions = [first, ...others.split(/, | and /)];
    return versions.includes(String(version)) ? [`${verdict}: ${difference}`] : [];
  });
}
