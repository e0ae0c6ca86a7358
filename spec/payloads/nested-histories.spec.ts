import { expect } from 'chai';
import Koa from 'koa';
import { diff, openapi } from 'koa-versioned-routes/openapi';
import * as pages from '../fixtures/payload-types/histories/pages.js';
import * as payments from '../fixtures/payload-types/histories/payments.js';
import * as workloads from '../fixtures/payload-types/histories/workloads.js';
import { conformsIn } from '../support/json-schema.js';
import { collectWarnings, listen } from '../support/serve.js';

/** Each client sends the same thing in its own words, so the app must store one row, and each must read its own words back. */
function describeHistory(title, { routes, stored }, { row, clients, changelog }) {
  describe(title, () => {
    before(async () => expect(await collectWarnings(() => routes.ready())).to.eql([]));

    for (const [version, { line, headers, sent, shown }] of Object.entries(clients)) {
      it(`serves version ${version} as its document says`, async () => {
        const send = await listen(new Koa().use(routes.middleware()));
        const { json, status } = await send(line, { 'api-version': version, ...headers }, sent);
        expect(json).to.eql(shown);
        expect(stored.at(-1)).to.deep.include(row);

        const document = await openapi(routes, version);
        const [method, path] = line.split(' ');
        const { requestBody, responses } = document.paths[path][method.toLowerCase()];
        expect(conformsIn(document, requestBody.content['application/json'].schema, sent)).to.equal(true);
        expect(conformsIn(document, responses[status].content['application/json'].schema, json)).to.equal(
          true,
        );
      });
    }

    for (const [from, to, bump, ...messages] of changelog) {
      it(`says what moved from version ${from} to ${to}`, async () => {
        const result = await diff(routes, from, to);
        expect(result.bump).to.equal(bump);
        expect(result.differences.map(({ message }) => message)).to.include.members(messages);
      });
    }
  });
}

const pay = (sent, shown) => ({ line: 'POST /payments', sent, shown });
const paid = (money, refund, fee, rest) => ({
  total: money,
  refunds: [{ money: refund }],
  method: { kind: 'bank', fee },
  ...rest,
});
const [byZip, byCode] = [{ zip: 'N1' }, { postal_code: 'N1' }].map((billing) => ({
  billing,
  capture: false,
}));
const byMethod = { billing: byCode.billing, capture_method: 'manual' };
const usd = (cents) => ({ cents, currency: 'usd' });

describeHistory('a history of payments', payments, {
  row: { total: usd(600), ...byMethod },
  clients: {
    1: pay(
      { tip: 1, price: { amount: 5 }, zip: 'N1', capture: false },
      { price: { amount: 6 }, refunded: 1.5, method: { kind: 'bank', fee: 0.3 }, capture: false },
    ),
    2: pay({ total: { amount: 6 }, ...byZip }, paid({ amount: 6 }, { amount: 1.5 }, 0.3, byZip)),
    3: pay({ total: { cents: 600 }, ...byZip }, paid({ cents: 600 }, { cents: 150 }, 30, byZip)),
    4: pay({ total: { cents: 600 }, ...byCode }, paid({ cents: 600 }, { cents: 150 }, 30, byCode)),
    5: pay({ total: { cents: 600 }, ...byCode }, paid(usd(600), usd(150), 30, byCode)),
    6: pay({ total: usd(600), ...byMethod }, paid(usd(600), usd(150), 30, byMethod)),
  },
  changelog: [
    [1, 2, 'major', 'The total includes the tip.', 'Request field "zip" is moved to "billing/zip".'],
    [2, 3, 'major', 'Send money in cents.', 'Fees are in cents.'],
    [3, 4, 'major', 'Request field "billing/zip" is renamed to "postal_code".'],
    [4, 5, 'minor', 'Money may name its currency.'],
    [5, 6, 'major', 'capture_method replaces capture.'],
  ],
});

const content = (key, run) => ({
  properties: { Title: { [key]: [run] } },
  children: [{ [key]: [run], children: [{ [key]: [run] }] }],
});
const page = (body) => ({ line: 'POST /pages', sent: body, shown: body });
const [bold, marked] = [
  { content: 'Hi', bold: true },
  { content: 'Hi', marks: ['bold'] },
];
const parent = { id: 'p' };
const newestPage = { parent, in_trash: true, ...content('rich_text', marked) };

describeHistory('a history of pages', pages, {
  row: newestPage,
  clients: {
    '2021-05-01': page({ parent_id: 'p', archived: true, ...content('text', bold) }),
    '2021-08-01': page({ parent, archived: true, ...content('text', bold) }),
    '2022-02-01': page({ parent, archived: true, ...content('rich_text', bold) }),
    '2023-06-01': page({ parent, archived: true, ...content('rich_text', marked) }),
    '2024-01-01': page(newestPage),
  },
  changelog: [
    ['2021-05-01', '2021-08-01', 'major', 'Response field "parent_id" is moved to "parent/id".'],
    [
      '2021-08-01',
      '2022-02-01',
      'major',
      'Request field "properties/*/text" is renamed to "rich_text".',
      'Request field "children[]/text" is renamed to "rich_text".',
    ],
    ['2022-02-01', '2023-06-01', 'major', 'marks replaces bold.'],
    ['2023-06-01', '2024-01-01', 'major', 'Request field "archived" is renamed to "in_trash".'],
  ],
});

const apply = (path, header, workload) => ({
  line: `PUT ${path}`,
  headers: { [header]: 'web' },
  sent: [workload],
  shown: [workload],
});
const [swapped, named] = [
  { name: 'w1', id: 'Web' },
  { id: 'w1', name: 'Web' },
];
const limits = (cpu) => ({ containers: { main: { cpu } } });

describeHistory('a history of workloads', workloads, {
  row: { ...named, project: 'web', scale: { replicas: 4 }, containers: [{ name: 'main', cpu: 500 }] },
  clients: {
    1: apply('/jobs', 'x-team', { ...swapped, replicas: 4, cores: 2 }),
    2: apply('/jobs', 'x-team', { ...swapped, replicas: 4, ...limits(0.5) }),
    3: apply('/jobs', 'x-team', { ...named, replicas: 4, ...limits(0.5) }),
    4: apply('/workloads', 'x-team', { ...named, replicas: 4, ...limits(500) }),
    5: apply('/workloads', 'x-project', { ...named, scale: { replicas: 4 }, ...limits(500) }),
  },
  changelog: [
    [1, 2, 'major', 'Each container has its own limits, for one replica.'],
    [
      2,
      3,
      'major',
      'Request field "[]/name" is renamed to "id".',
      'Response field "[]/id" is renamed to "name".',
      'Response header "X-Revision" is new.',
    ],
    [3, 4, 'major', 'The route is moved to PUT /workloads.', 'Send cpu in thousandths of a core.'],
    [4, 5, 'major', 'Request header "x-team" is renamed to "x-project".'],
  ],
});
