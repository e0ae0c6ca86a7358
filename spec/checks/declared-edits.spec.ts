import { expect } from 'chai';
import { cli } from '../support/folder.js';
import { checkVersion, projectAfter, record } from './shop-release.js';

/** These two routes share payloads with the others, and would repeat each finding. */
const FEWER_ROUTES = {
  "post('shipments', { to: 'payments#ship' });": '',
  "get('refund', { to: 'payments#refund' });": '',
};

const BY_VERSION = ", { stepOrder: 'version' }";
const NESTED_FIRST = ", { stepOrder: 'nested-first' }";
const switched = (route, payload, effect) =>
  `may break: ${route} /api/payments: ${payload}: Its stepOrder was switched, and it has nested steps, so ${effect} may change.`;
const PAY_SWITCHED = switched('POST', 'Pay', "the values that the app gets from version 1's requests");

const reporting = (contract) => ({ 'report: {}': `report: { ${contract} }` });
const keyHeader = (schema, more = '') =>
  reporting(`headers: defineRequest('Key', { 1: { schema: z.object({ key: ${schema} }) }, ${more} })`);
const NOT_BREAKING = { '2: { upgrade': '2: { breaking: false, upgrade' };

describe('check, after an edit to what a released version declares', () => {
  for (const [title, released, edits, expected] of [
    [
      'reports a field that a map nests as a move',
      {},
      {
        'method: z.string()': 'how: z.object({ method: z.string() })',
        'map: {': "map: { 'how/method': 'method',",
      },
      [
        'breaks: POST /api/payments: Request field "method" is moved to "how/method".',
        'may break: POST /api/payments: In Pay: "how/method" is mapped to "method", and not to "how/method".',
      ],
    ],
    [
      "breaks on a swap of a map's targets",
      {},
      { "'source', payee: 'target'": "'target', payee: 'source'" },
      [
        'breaks: POST /api/payments: Request field "payer" is renamed to "payee".',
        'breaks: POST /api/payments: Request field "payee" is renamed to "payer".',
        'may break: POST /api/payments: In Pay: "payer" is mapped to "target", and not to "source".',
        'may break: POST /api/payments: In Pay: "payee" is mapped to "source", and not to "target".',
      ],
    ],
    [
      "does not take a new version's swap for one in the released version",
      {},
      {
        '} /* Pay */': "3: { renamed: { source: 'target', target: 'source' } } }",
        'version(2);': 'version(2); version(3);',
      },
      [
        'has more than: POST /api/payments: Pay: The upgrade to version 3 (which renames "source" to "target" and "target" to "source") was added.',
      ],
    ],
    [
      'breaks on a swap of sources',
      {},
      {
        "'first', { source: 'given'": "'first', { source: 'family'",
        "'last', { source: 'family'": "'last', { source: 'given'",
      },
      [
        'breaks: GET /api/payments: Response field "[]/method/first" is renamed to "last".',
        'breaks: GET /api/payments: Response field "[]/method/last" is renamed to "first".',
        'may break: GET /api/payments: In CardOrBankOrWire: Field "first" comes from "family", and not from "given".',
        'may break: GET /api/payments: In CardOrBankOrWire: Field "last" comes from "given", and not from "family".',
      ],
    ],
    ['passes a source that is rewritten as a function', {}, { "'given'": '(row) => row.given' }, []],
    [
      'reports a moved route once',
      {},
      { "get('report'": "get('summary'" },
      ['breaks: GET /api/report: The route is moved to GET /api/summary.'],
    ],
    [
      'breaks on a scope that moves to another scheme',
      {},
      { "['read'], shop: ['write']": "[], shop: ['write', 'read']" },
      [
        'breaks: GET /api/payments, POST /api/payments, GET /api/report: The route needs other credentials.',
        'may break: GET /api/payments, POST /api/payments, GET /api/report: It needs fewer credentials.',
      ],
    ],
    [
      'breaks on a newly required field in Zod 3',
      {},
      { 'shop: z3': 'page: z3.number(), shop: z3' },
      ['breaks: GET /api/payments: Query parameter "page" is new and required.'],
    ],
    ['passes a step that gains breaking: false', {}, NOT_BREAKING, []],
    [
      'sees an edit to a step with breaking: false',
      NOT_BREAKING,
      { ...NOT_BREAKING, '* 100': '* 10' },
      [
        "may break: POST /api/payments: Money: The upgrade to version 2 was edited, so the values that the app gets from version 1's requests may change.",
      ],
    ],
    ["reports a request that turns stepOrder: 'version' on", {}, { '/* Pay */': BY_VERSION }, [PAY_SWITCHED]],
    ['reports a request that turns it off', { '/* Pay */': BY_VERSION }, {}, [PAY_SWITCHED]],
    [
      'reports a presenter that turns it on',
      {},
      { '/* Payment */': BY_VERSION },
      [switched('GET', 'Payment', "version 1's responses")],
    ],
    [
      'passes a stepOrder that names the default',
      {},
      { '/* Pay */': NESTED_FIRST, '/* Payment */': NESTED_FIRST },
      [],
    ],
    [
      'passes a new name for a payload that has a stepOrder',
      { '/* Pay */': BY_VERSION },
      { '/* Pay */': BY_VERSION, "'Pay'": "'Charge'" },
      [],
    ],
    [
      'passes a stepOrder that comes with the first nested step, of a new version',
      { '2: { upgrade: (money) => ({ amount: money.amount * 100 }) },': '' },
      { '/* Pay */': BY_VERSION, '2: { upgrade': '3: { upgrade', 'version(2);': 'version(2); version(3);' },
      ['has more than: POST /api/payments: Money: The upgrade to version 3 was added.'],
    ],
    [
      'breaks on a header that becomes required',
      keyHeader('z.string().optional()'),
      keyHeader('z.string()'),
      ['breaks: GET /api/report: Request header "key" is now required.'],
    ],
    [
      "breaks on the loss of a header's step",
      keyHeader('z.string()', '2: { upgrade: (headers) => headers }'),
      keyHeader('z.string()'),
      [
        "breaks: GET /api/report: Key: The upgrade to version 2 was removed, so the values that the app gets from version 1's requests change.",
      ],
    ],
    [
      'only warns when a response header and a media type are described',
      {},
      reporting("produces: 'text/csv', responseHeaders: { Link: {} }"),
      [
        'has more than: GET /api/report: The response is now described as text/csv.',
        'has more than: GET /api/report: Response header "Link" is now described.',
      ],
    ],
    [
      'breaks when they are lost',
      reporting("produces: 'text/csv', responseHeaders: { Link: {} }"),
      {},
      [
        'breaks: GET /api/report: The success status changes from 200 to an unstated one.',
        'breaks: GET /api/report: The response is no longer available as text/csv.',
        'breaks: GET /api/report: Response header "Link" is removed.',
      ],
    ],
  ]) {
    it(title, async () => {
      expect(
        await checkVersion(
          1,
          projectAfter({ ...FEWER_ROUTES, ...edits }, await record({ ...FEWER_ROUTES, ...released })),
        ),
      ).to.deep.equal(expected);
    });
  }

  it('passes a switch of stepOrder for a version that no nested step runs for', async () => {
    const folder = projectAfter({ '/* Pay */': BY_VERSION, '/* Payment */': BY_VERSION }, await record());
    expect(await checkVersion(2, folder)).to.deep.equal([]);
  });

  it('gives the same diff from two files as from the code', async () => {
    const folder = projectAfter({}, await record());
    const { out } = await cli(folder, 'diff api-snapshots/api-v1.json api-snapshots/api-v2.json');
    expect(out)
      .to.equal((await cli(folder, 'diff 1 2')).out)
      .and.contain('"term" is renamed to "q"');
  });
});
