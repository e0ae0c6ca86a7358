import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';
import { edit, readSnapshotFiles, recordSnapshots, ROUTES } from './released-app.js';

describe('a released version', () => {
  let recorded;
  const project = (routes, snapshots = recorded) => projectWith({ 'routes.ts': routes, ...snapshots });

  before(async () => {
    recorded = await recordSnapshots(ROUTES);
  });

  it('passes a strict check as it was recorded, which ends with what it cannot see', async () => {
    expect(await cli(project(ROUTES), 'check --strict')).to.deep.equal({
      code: 0,
      out: 'No problems in 2 versions and 2 snapshots.\n',
      err: 'It cannot see routes with neither a contract nor a recording: GET /api/files/{name}\n',
    });
  });

  it('fails a strict check on an addition, and guards the addition once it is recorded', async () => {
    const grown = project(edit("field('state',", "field('id'); field('state',"));
    const { code, out } = await cli(grown, 'check --strict --json');
    expect([code, JSON.parse(out)[0].kind, JSON.parse((await cli(grown, 'check --json')).out)]).to.deep.equal(
      [1, 'warning', []],
    );
    expect((await cli(grown, 'snapshot')).code).to.equal(0);
    expect((await cli(project(ROUTES, readSnapshotFiles(grown)), 'check')).out).to.contain(
      'Field "id" is removed',
    );
  });

  it('records a rename that a change undoes without --force, and then holds on to that change', async () => {
    const renamed = ["field('text',", "field('words',"];
    const undo =
      "change({ description: 'Words.', anyShape: true, routes: ['notes', 'other'], response() {} })";
    const unhooked = [', webhooks: { noted: { payload: Note } }', ''];
    const start = project(edit(...unhooked), {});
    await cli(start, 'snapshot');
    const folder = project(
      edit(...unhooked, ...renamed, 'version(1, {});', `version(1, {}); version(3, { changes: ${undo} });`),
      readSnapshotFiles(start),
    );
    const { code, out } = await cli(folder, 'snapshot');
    expect([code, out.includes('Review these before you commit it')], out).to.deep.equal([0, true]);
    expect(
      (await cli(project(edit(...unhooked, ...renamed), readSnapshotFiles(folder)), 'check')).out,
    ).to.match(/breaks its snapshot.*"Words." no longer applies/);
  });

  for (const [what, snapshots] of [
    ['the folder is missing', () => ({})],
    [
      'its own snapshot is missing',
      () => ({ 'api-snapshots/api-v2.json': recorded['api-snapshots/api-v2.json'] }),
    ],
  ]) {
    it(`fails a strict check, and only that, when ${what}`, async () => {
      const [plain, strict] = [
        await cli(project(ROUTES, snapshots()), 'check'),
        await cli(project(ROUTES, snapshots()), 'check --strict'),
      ];
      expect([plain.code, strict.code]).to.deep.equal([0, 1]);
      expect(plain.err)
        .to.contain('No snapshot guards version 1')
        .and.contain('It cannot see versions with no snapshot: 1');
    });
  }

  for (const [title, message, ...pairs] of [
    [
      'warns of a route whose since selects no version',
      'This route has since 7, which selects no declared version',
      "get('old', {",
      "get('new', { since: 7, to() {} }); get('old', {",
    ],
    [
      'warns of a route whose until selects every version',
      'This route has until 2, which selects every declared version',
      "get('old', {",
      "get('old', { until: 2,",
    ],
    [
      'warns of a field whose since selects every version',
      '"state" has since 1, which selects every declared version',
      "field('state', {",
      "field('state', { since: 1,",
    ],
    [
      'warns of a field that no version reaches',
      'No version reaches the field "late"',
      "field('state',",
      "field('late', { since: 20 }); field('state',",
    ],
    [
      'warns of a map key that the schema lacks',
      "NoteIn, version 1: The map has 'txet', which the schema lacks",
      "{ text: 'body' }",
      "{ text: 'body', txet: 'other' }",
    ],
  ]) {
    it(title, async () => expect((await cli(project(edit(...pairs)), 'check')).err).to.contain(message));
  }
});
