import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli } from '../support/folder.js';
import { checkVersion, projectAfter, readFixtures, WITHOUT_VARIANTS } from './shop-release.js';

describe('a snapshot that an earlier release wrote', () => {
  for (const format of [1, 2]) {
    for (const version of [1, 2]) {
      it(`shows no difference in format ${format}, for version ${version}`, async () => {
        const folder = projectAfter(format === 1 ? WITHOUT_VARIANTS : {}, readFixtures(format));
        expect(await checkVersion(version, folder)).to.deep.equal([]);
        const { out } = await cli(folder, `diff api-snapshots/api-v${version}.json ${version}`);
        expect(out).to.contain('Nothing differs');
      });
    }
  }

  it('passes a strict check in format 2', async () => {
    const { code, out } = await cli(projectAfter({}, readFixtures(2)), 'check --strict');
    expect(code, out).to.equal(0);
  });

  it('moves to format 3 with nothing else to review', async () => {
    const folder = projectAfter({}, readFixtures(2));
    expect((await cli(folder, 'snapshot 1')).out).to.equal(
      'Recorded api-snapshots/api-v1.json\n\nReview these before you commit it:\n\nAdditive changes\n  The file moves from format 2 to format 3. (version 1)\n',
    );
    expect(
      JSON.parse(fs.readFileSync(path.join(folder, 'api-snapshots/api-v1.json'), 'utf8')).format,
    ).to.equal(3);
  });

  it('still fails check on a changed verdict in format 2', async () => {
    const folder = projectAfter({ '* 100': '* 10' }, readFixtures(2));
    expect((await cli(folder, 'check')).code).to.equal(1);
  });

  it('has no difference in a union when it is compared with another version', async () => {
    const { out } = await cli(projectAfter({}, readFixtures(2)), 'diff api-snapshots/api-v1.json 2');
    expect(out).to.contain('Some values of Bank').and.not.contain('Response field');
  });

  for (const [title, edits, expected] of [
    [
      'judges a Zod 3 request by its rules',
      { 'shop: z3': 'page: z3.number(), shop: z3' },
      [
        'has more than: GET /api/payments: In Search: The input gains the rule "key "page"".',
        'may break: GET /api/payments: In Search: The input gains the rule "requires "page"".',
      ],
    ],
    [
      'does not tell which scheme a scope belongs to',
      { "['read'], shop: ['write']": "['write'], shop: ['read']" },
      [],
    ],
    ["passes a new name for a case's presenter", { "'Bank'": "'Giro'" }, []],
    [
      'sees an edit to an embedded request',
      { 'amount: z.number()': 'amount: z.number().max(9)' },
      [
        'breaks: POST /api/payments: Request field "price/amount" has maximum 9.',
        'breaks: POST /api/shipments: Request field "home/fee/amount" has maximum 9.',
        // Format 2 wrote an embed into a shared definition.
        'breaks: POST /api/shipments: Request field "work/fee/amount" has maximum 9.',
      ],
    ],
    [
      'sees a switch of stepOrder',
      { '/* Pay */': ", { stepOrder: 'version' }" },
      [
        "may break: POST /api/payments: Pay: Its stepOrder was switched, and it has nested steps, so the values that the app gets from version 1's requests may change.",
      ],
    ],
    [
      'is unsure of a required header, which it could not record',
      {
        'report: {}':
          "report: { headers: defineRequest('Key', { 1: { schema: z.object({ key: z.string() }) } }) }",
      },
      ['may break: GET /api/report: Request header "key" is new and required.'],
    ],
  ]) {
    it(`${title} in format 2`, async () => {
      expect(await checkVersion(1, projectAfter(edits, readFixtures(2)))).to.have.members(expected);
    });
  }
});
