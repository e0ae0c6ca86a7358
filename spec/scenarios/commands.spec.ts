import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

const routes = (limit) => `import { draw } from 'koa-versioned-routes';
export const numbers: number[] = [];
export default draw({ controllers: new URL('./controllers', import.meta.url) }, ({ api, version, get }) =>
  api(() => version(1, () => get('numbers', { to: 'numbers#index' }))));
export const limit = ${limit};`;
const CONTROLLER = `import { limit, numbers } from '../../routes.js';
export const index = () => numbers.filter((number) => number < limit);`;
const scenarios = (more = '', setUp = '') => `import Koa from 'koa';
import { defineScenarios } from 'koa-versioned-routes/testing';
import routes, { numbers } from './routes.js';
export default defineScenarios({
  start() {
    ${setUp}
    numbers.splice(0, Infinity, 1, 2, 3);
    return { app: new Koa().use(routes.middleware()) };
  },
  scenarios: { list: (send) => send('GET /api/numbers'), ${more} },
});`;
const SNAPSHOT = 'api-snapshots/api-v1.json';

describe('scenarios in snapshot and check', () => {
  const files = { 'routes.ts': routes(3), 'controllers/api/numbers-controller.ts': CONTROLLER };
  const read = (folder) => fs.readFileSync(path.join(folder, SNAPSHOT), 'utf8');
  const project = (changed) => projectWith({ ...files, [SNAPSHOT]: recorded, ...changed });
  let recorded;

  before(async () => {
    const folder = projectWith({ ...files, 'scenarios.ts': scenarios() });
    expect(await cli(folder, 'snapshot')).to.include({ code: 0, err: '' });
    recorded = read(folder);
  });

  it("records an app that shares the routes file's modules, and then passes strictly", async () => {
    expect(JSON.parse(recorded).scenarios.list[0].response.body).to.deep.equal([1, 2]);
    const folder = project({ 'scenarios.ts': scenarios() });
    expect(await cli(folder, 'check --strict')).to.include({ code: 0, err: '' });
    expect((await cli(folder, 'snapshot')).out).to.match(/^Unchanged/);
  });

  it('fails on a change of behaviour, until it is forced', async () => {
    const folder = project({ 'routes.ts': routes(4), 'scenarios.ts': scenarios() });
    const line =
      'GET /api/numbers: In "list", request 1 (GET /api/numbers): body had 2 items, and now has 3.';
    for (const command of ['check', 'snapshot']) {
      const { code, out } = await cli(folder, command);
      expect([code, out.includes(line), read(folder)]).to.deep.equal([1, true, recorded]);
    }
    expect((await cli(folder, 'snapshot --force')).code).to.equal(0);
    expect((await cli(folder, 'check --strict')).code).to.equal(0);
  });

  it('fails when the scenarios file is deleted', async () => {
    const folder = project({});
    for (const command of ['check', 'snapshot']) {
      const { code, out } = await cli(folder, command);
      expect([code, out.includes('no scenarios file'), read(folder)]).to.deep.equal([1, true, recorded]);
    }
    expect((await cli(folder, 'snapshot --force')).err).to.include('version 1 loses its recording');
    expect((await cli(folder, 'check')).err).to.include('nor a recording: GET /api/numbers');
  });

  it('fails when start throws', async () => {
    const folder = project({ 'scenarios.ts': scenarios('', "throw new Error('No database');") });
    const { code, out } = await cli(folder, 'check');
    expect(code).to.equal(1);
    expect(out).to.include("Version 1 cannot be replayed. The scenarios' start failed: No database.");
    expect([(await cli(folder, 'snapshot --force')).code, read(folder)]).to.deep.equal([2, recorded]);
  });

  it('warns of a scenario that is not recorded', async () => {
    const { code, err } = await cli(project({ 'scenarios.ts': scenarios('more() {}') }), 'check');
    expect([code, err.includes('The scenario "more" is not recorded.')]).to.deep.equal([0, true]);
  });

  it('does not run an unrelated file of that name, and refuses one that exports nothing', async () => {
    const unrelated = projectWith({ ...files, 'scenarios.js': "throw new Error('Ran');" });
    expect([(await cli(unrelated, 'snapshot')).code, (await cli(unrelated, 'check')).code]).to.deep.equal([
      0, 0,
    ]);
    const unexported = project({ 'scenarios.ts': scenarios().replace('export default', '') });
    expect((await cli(unexported, 'check')).err).to.include('scenarios.ts exports no scenarios.');
  });

  it('guards what init writes', async () => {
    const folder = projectWith();
    expect((await cli(folder, 'init')).out)
      .to.include('create  scenarios.ts')
      .and.include('check --strict');
    expect((await cli(folder, 'snapshot')).code).to.equal(0);
    expect(JSON.parse(read(folder)).scenarios['read the status'][0].response.body.status).to.equal('ok');
    expect(await cli(folder, 'check --strict')).to.include({ code: 0, err: '' });
  });
});
