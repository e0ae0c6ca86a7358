import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import prettier from 'prettier';
import { formatSection, parseSections, formatTypesFile } from '../../lib/cli/route-types/types-text.js';
import { cli, projectWith } from '../support/folder.js';

const FILE = 'route-types.d.ts';
const routesWith = (block, options = '') => `import { draw } from 'koa-versioned-routes';
const to = () => {};
export default draw({ ${options} }, ({ api, version, get, resources }) => {
  api(() => {
    version(1, () => {
      ${block}
    });
  });
});
`;
const POST = "get('posts/:id', { to, as: 'post' });";
const read = (folder, name = FILE) => fs.readFileSync(path.join(folder, name), 'utf8');

/** A project that a strict check has no other reason to fail. */
async function createRecordedProject(files) {
  const folder = projectWith(files);
  await cli(folder, 'snapshot');
  return folder;
}

async function generateTypes(files) {
  const folder = projectWith(files);
  expect(await cli(folder, 'types')).to.include({ code: 0, err: '' });
  return read(folder);
}

describe('the types command', function () {
  this.timeout(30_000);

  it('writes beside the routes file, and the same text wherever and in whatever order', async () => {
    const other = "get('a(/:b)/*c', { to, as: 'all' });";
    const folder = projectWith({ 'src/routes.ts': routesWith(POST + other) });
    expect(await cli(folder, 'types')).to.include({ code: 0, out: `create  ${path.join('src', FILE)}\n` });
    const text = read(folder, `src/${FILE}`);
    expect(text).to.contain("api_all: { required: 'c'; optional: 'b'; globs: 'c' };\n        api_post: {");
    expect(text).to.equal(await generateTypes({ 'routes.ts': routesWith(other + POST) }));
    expect((await cli(folder, 'types')).out).to.contain('is up to date');
  });

  it('escapes names, so that they cannot become code', () => {
    const name = 'a\'; "b" */ \\ `${c}`\n\u2028}';
    const names = formatSection(new Map([[name, [{ required: [], optional: [], globs: [], notIn: [] }]]]));
    const [[file, section]] = parseSections(formatTypesFile(new Map([[name, names]])));
    const read = new Function(`return ${section.replace(/;(\s*})$/, '$1')}`)();
    expect([file, ...Object.keys(read)]).to.deep.equal([name, name]);
  });

  it('leaves alone a file that it did not write, and says nothing of it in check', async () => {
    const folder = await createRecordedProject({
      'routes.ts': routesWith(POST),
      [FILE]: 'export type Mine = 1;\n',
    });
    const { code, err } = await cli(folder, 'types');
    expect([code, err]).to.deep.equal([
      2,
      `${FILE} was not written by this command, so it was left as it is. Rename it, and run this again.\n`,
    ]);
    expect(await cli(folder, 'check --strict')).to.include({ code: 0 });
    await cli(folder, 'bump');
    expect(read(folder)).to.equal('export type Mine = 1;\n');
  });

  it('refuses to write what a route-types.ts would hide', async () => {
    const { code, err } = await cli(
      projectWith({ 'routes.ts': routesWith(POST), 'route-types.ts': '' }),
      'types',
    );
    expect(code).to.equal(2);
    expect(err).to.contain('TypeScript would read route-types.ts in place of');
  });

  it('holds every route set of the folder, until its file is gone', async () => {
    const second = "export const second = draw(({ get }) => get('two', { to }));";
    const folder = await createRecordedProject({
      'routes.ts': routesWith(POST) + second,
      'admin.ts': routesWith(`${POST} get('staff', { to });`),
    });
    await cli(folder, 'types');
    expect((await cli(folder, 'check --file admin.ts')).err).to.contain('with the same --file');
    await cli(folder, 'types --file admin.ts');
    expect(read(folder)).to.match(/'admin.ts': {.*api_staff.*'routes.ts': {\s*api_post.*two: {}/s);
    for (const file of ['routes.ts', 'admin.ts'])
      expect((await cli(folder, `check --file ${file}`)).err).not.to.contain('stale');
    fs.rmSync(path.join(folder, 'admin.ts'));
    expect(await cli(folder, 'check --strict')).to.include({ code: 1 });
    await cli(folder, 'types');
    expect(read(folder)).not.to.contain('staff');
  });

  it('makes check warn when the file is stale or broken, and rewrites it', async () => {
    const fresh = await generateTypes({ 'routes.ts': routesWith(POST) });
    for (const text of [fresh.replace("'id'", "'slug'"), fresh.replace('api_post', '<<<<<<< ours\n')]) {
      const folder = await createRecordedProject({ 'routes.ts': routesWith(POST), [FILE]: text });
      const err = `Warning: ${FILE} is stale: the routes have changed. Run "koa-versioned-routes types".\n`;
      expect(await cli(folder, 'check'))
        .to.include({ code: 0 })
        .and.property('err')
        .contains(err);
      expect(await cli(folder, 'check --strict')).to.include({ code: 1 });
      expect(await cli(folder, 'types')).to.include({ out: `update  ${FILE}\n` });
      expect(read(folder)).to.equal(fresh);
    }
  });

  it('treats a formatted file as up to date, and does not undo the formatting', async () => {
    const routes = routesWith(`${POST} get(':first/:second/:third/:fourth', { to, as: 'long' });`);
    const style = {
      parser: 'typescript',
      semi: false,
      useTabs: true,
      printWidth: 30,
      endOfLine: 'crlf',
      quoteProps: 'consistent',
    };
    const text = `\ufeff/* A licence. */\r\n${await prettier.format(await generateTypes({ 'routes.ts': routes }), style)}`;
    const folder = await createRecordedProject({ 'routes.ts': routes, [FILE]: text });
    expect(await cli(folder, 'check --strict')).to.include({ code: 0 });
    await cli(folder, 'types');
    expect(read(folder)).to.equal(text);
  });

  it('is written up to date by init, only in TypeScript', async () => {
    const [typed, plain] = [projectWith(), projectWith()];
    await cli(typed, 'init');
    expect((await cli(typed, 'types')).out).to.equal(`${FILE} is up to date.\n`);
    await cli(plain, 'init --file routes.js');
    expect(fs.existsSync(path.join(plain, FILE))).to.equal(false);
  });

  it('is kept up to date by the generators, which never create it', async () => {
    const routes = routesWith(POST, "controllers: new URL('./controllers', import.meta.url)");
    const folder = projectWith({ 'routes.ts': routes });
    await cli(folder, 'types');
    const before = read(folder);
    await cli(folder, 'generate controller notes --dry-run');
    expect(read(folder)).to.equal(before);
    expect((await cli(folder, 'generate controller notes')).out).to.contain(`update  ${FILE}`);
    expect(read(folder)).to.contain("api_note: { required: 'id' };");

    const ranged = routesWith("get('old', { to, until: 1 });");
    const [typed, plain] = [projectWith({ 'routes.ts': ranged }), projectWith({ 'routes.ts': ranged })];
    await cli(typed, 'types');
    for (const each of [typed, plain]) await cli(each, 'bump');
    expect(read(typed)).to.contain("api_old: { notIn: '2' };");
    expect(fs.existsSync(path.join(plain, FILE))).to.equal(false);
  });
});
