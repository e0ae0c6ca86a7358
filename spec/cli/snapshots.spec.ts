import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { BLOG, edited, lines } from '../support/blog.js';
import { cli, projectWith, ROOT } from '../support/folder.js';

const read = (folder, name) => fs.readFileSync(path.join(folder, name), 'utf8');

describe('openapi', () => {
  it("prints a version's document, and needs a version that exists", async () => {
    const { code, out } = await cli(projectWith(BLOG), 'openapi latest');
    expect([code, JSON.parse(out).info.version, Object.keys(JSON.parse(out).paths)]).to.deep.equal([
      0,
      '3',
      ['/api/new', '/api/posts/{id}', '/api/posts'],
    ]);
    expect(await cli(projectWith(BLOG), 'openapi 9')).to.include({
      code: 2,
      err: 'There is no version 9. Use 1, 2 or 3.\n',
    });
  });
});

describe('diff', () => {
  it('prints a changelog with what a client has to do, and the next version', async () => {
    expect(await cli(projectWith(BLOG), 'diff 1 3')).to.include({
      code: 0,
      out: lines(
        'Moving from version 1 to 3',
        '',
        'Breaking changes',
        '  Dates are in *UTC*.',
        '  GET /api/old',
        '    The route is removed. Stop calling it.',
        '  GET /api/posts/{id}',
        '    Response field "text" is removed. Stop reading it.',
        '',
        'Additive changes',
        '  GET /api/posts/{id}',
        '    Response field "body" is new.',
        '  GET /api/new',
        '    The route is new.',
        '',
        'Next semantic version: 2.0.0 (major).',
      ),
    });
  });

  it('prints Markdown in which text stays text, or JSON, and fails only on a break', async () => {
    const project = projectWith(BLOG);
    const markdown = await cli(project, 'diff 1 2 --format markdown --fail-on breaking');
    expect([markdown.code, markdown.out.split('\n').slice(2, 6)]).to.deep.equal([
      1,
      [
        '## Breaking changes',
        '',
        '- Dates are in \\*UTC\\*.',
        '- **GET /api/old**: The route is removed. Stop calling it.',
      ],
    ]);
    const json = await cli(project, 'diff 2 3 --format json --fail-on breaking');
    expect([json.code, JSON.parse(json.out).nextVersion]).to.deep.equal([0, '2.1.0']);
  });
});

describe('snapshot', () => {
  // Recorded in format 1, which every later release has to read.
  const recorded = () => ({
    'api-snapshots/api-v1.json': read(ROOT, 'spec/fixtures/snapshot-format-1.json'),
  });
  const retyped = edited('post.ts', "'string', before: 2", "'integer', before: 2");

  it('records each plain version as stable JSON', async () => {
    const project = projectWith(BLOG);
    expect((await cli(project, 'snapshot')).out).to.equal(
      lines(...[1, 2, 3].map((number) => `Recorded api-snapshots/api-v${number}.json`)),
    );
    expect(read(project, 'api-snapshots/api-v1.json')).to.equal(
      read(ROOT, 'spec/fixtures/snapshot-format-3.json'),
    );
    expect((await cli(project, 'snapshot 1')).out).to.equal('Unchanged api-snapshots/api-v1.json\n');
    expect((await cli(project, 'check')).out).to.equal('No problems in 3 versions and 3 snapshots.\n');
  });

  it('lets check catch an edit that reaches an old version, and allows an addition', async () => {
    const { code, out } = await cli(projectWith({ ...retyped, ...recorded() }), 'check');
    expect(code).to.equal(1);
    expect(out).to.contain(
      'api-v1.json: Version 1 breaks its snapshot. GET /api/posts/{id}: Response field "text" changes from string to integer.',
    );
    expect(
      (await cli(projectWith({ ...edited('post.ts', ', since: 2', ''), ...recorded() }), 'check')).code,
    ).to.equal(0);
    expect(
      (await cli(projectWith({ ...edited('routes.ts', 'acme', 'other'), ...recorded() }), 'check')).out,
    ).to.contain('can no longer be asked for with Accept');
  });

  it("lets check catch a version's sunset that has moved earlier", async () => {
    const snapshot = JSON.stringify({
      ...JSON.parse(Object.values(recorded())[0]),
      sunset: '2099-01-01T00:00:00.000Z',
    });
    const project = projectWith({
      ...edited('routes.ts', 'deprecated:', "sunset: '2098-01-01', deprecated:"),
      'api-snapshots/a.json': snapshot,
    });
    expect((await cli(project, 'check')).out).to.contain(
      'It has its sunset on 2098-01-01, and not on 2099-01-01.',
    );
  });

  it('records a break only with --force', async () => {
    const project = projectWith({ ...retyped, ...recorded() });
    expect((await cli(project, 'diff api-snapshots/api-v1.json 1')).out).to.contain(
      'changes from string to integer',
    );
    expect([
      (await cli(project, 'snapshot 1')).code,
      read(project, 'api-snapshots/api-v1.json'),
    ]).to.deep.equal([1, Object.values(recorded())[0]]);
    expect([
      (await cli(project, 'snapshot 1 --force')).code,
      (await cli(project, 'check')).code,
    ]).to.deep.equal([0, 0]);
  });

  it('lets a version be deleted only after its sunset, and still compares with it', async () => {
    const gone = (dates) =>
      projectWith({
        ...BLOG,
        'old/a.json': JSON.stringify({ ...JSON.parse(Object.values(recorded())[0]), version: '0', ...dates }),
      });
    expect((await cli(gone({}), 'check --snapshots old')).out).to.contain('Version 0 is no longer declared');
    expect((await cli(gone({ sunset: '2020-01-01' }), 'check --snapshots old')).code).to.equal(0);
    expect((await cli(gone({}), 'diff 0 1 --snapshots old')).out).to.contain('Nothing differs');
  });

  for (const [problem, text, message] of [
    ['is not JSON', '{', 'cannot be read'],
    ['is JSON of another kind', '{}', 'not a snapshot'],
    ['has a newer format', '{"format":4}', 'from a newer koa-versioned-routes'],
  ]) {
    it(`exits with 2 when a snapshot ${problem}`, async () => {
      const { code, err } = await cli(projectWith({ ...BLOG, 'api-snapshots/a.json': text }), 'check');
      expect([code, err.includes(message)]).to.deep.equal([2, true]);
    });
  }
});
