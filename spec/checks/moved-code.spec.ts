import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

const SNAPSHOT = 'api-snapshots/api-v1.json';

const withChange = (expression, preamble = '') => ({
  'usd.ts': 'export const rate: number = 100;',
  'eur.ts': 'export const rate: number = 90;',
  'math.ts': 'export const round = (n: number) => Math.round(n);',
  'routes.ts': `import { draw } from 'koa-versioned-routes';
import { change } from 'koa-versioned-routes/payloads';
${preamble}
const response = (body: object) => ({ ...body, more: ${expression} });
export default draw(({ api, version, get }) => api(() => {
  version(1, () => get('a', { to() {} }));
  version(2, { changes: [change({ description: 'Less.', response })] });
}));`,
});

/** Records one project, and checks another with its snapshot in another folder. */
async function checkElsewhere(released, edited) {
  const folder = projectWith(released);
  await cli(folder, 'snapshot 1');
  const snapshot = fs.readFileSync(path.join(folder, SNAPSHOT), 'utf8');
  return cli(projectWith({ ...edited, [SNAPSHOT]: snapshot }), 'check --strict');
}

describe('check, in another folder', () => {
  it('passes code that uses import.meta', async () => {
    const files = withChange(
      "[import.meta.url, import.meta.dirname + '/a', `${import.meta.filename}`, __dirname]",
    );
    const { code, out } = await checkElsewhere(files, files);
    expect(code, out).to.equal(0);
  });

  it('sees an edit beside import.meta', async () => {
    const [before, after] = ['a', 'b'].map((name) => withChange(`import.meta.dirname + '/${name}'`));
    expect((await checkElsewhere(before, after)).out).to.contain('The change "Less." is edited.');
  });
});

describe('check, after an edit to imports', () => {
  const [USD, EUR] = ['usd', 'eur'].map((name) => `import { rate } from './${name}.ts';`);
  const [OWN_RATE, OWN_ROUND] = ['const rate = 100;', 'const round = Math.round;'];
  const ROUND = "import { round } from './math.ts';";
  const check = (...preambles) => checkElsewhere(...preambles.map((each) => withChange('round(rate)', each)));

  it('sees that a name comes from another module', async () =>
    expect((await check(USD + ROUND, EUR + ROUND)).out).to.contain('The change "Less." is edited.'));

  for (const [title, before, after] of [
    ['the first name that moves to a module', OWN_RATE + OWN_ROUND, USD + OWN_ROUND],
    ['a further name that moves to a module', USD + OWN_ROUND, USD + ROUND],
    ['names that are no longer imported', USD + ROUND, OWN_RATE + OWN_ROUND],
  ]) {
    it(`passes ${title}`, async () => {
      const { code, out } = await check(before, after);
      expect(code, out).to.equal(0);
    });
  }
});
