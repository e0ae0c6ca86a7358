import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith, ROOT } from '../support/folder.js';

const ROUTES = `import { draw, redirect } from 'koa-versioned-routes';
const only: ('index' | 'show')[] = ['index', 'show'];
export default draw({ controllers: new URL('./controllers', import.meta.url) }, ({ api, version, resources, get }) => {
  api(() => {
    version(1, () => resources('users', { only }));
    version(2, () => resources('users', { only: 'index' }));
    get('ping', { to: 'health#ping', since: 2 });
  });
  get('people/:id', { to: redirect('/api/users/%{id}'), constraints: { id: /\\d+/ } });
});`;

const project = () =>
  projectWith({
    'routes.ts': ROUTES,
    'controllers/api/v1/users.ts': 'export const index = (): object => [], show = index;',
    'controllers/api/health.ts': 'export const ping = () => "pong";',
  });

const bin = (cwd, ...args) =>
  spawnSync(process.execPath, [path.join(ROOT, 'dist/cli/bin.js'), ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });

describe('the routes command', () => {
  it("prints Rails' columns and the version, and is the default", async () => {
    expect(await cli(project(), '')).to.deep.equal({
      code: 0,
      err: '',
      out: [
        '   Prefix  Verb  URI Pattern               Version  Controller#Action',
        'api_users  GET   /api/users(.:format)      1        api/v1/users#index',
        ' api_user  GET   /api/users/:id(.:format)  1        api/v1/users#show',
        '           GET   /api/users(.:format)      2        api/v2/users#index',
        ' api_ping  GET   /api/ping(.:format)       since 2  api/health#ping',
        '           GET   /people/:id(.:format)              redirect(301, /api/users/%{id}) {id: /\\d+/}',
        '',
      ].join('\n'),
    });
  });

  it('shows with -a what a version serves and which controller handles it', async () => {
    const { out } = await cli(project(), 'routes -a latest --json');
    expect(JSON.parse(out).map(({ to }) => to)).to.deep.equal([
      'api/v1/users#index',
      'api/v1/users#show',
      'api/health#ping',
    ]);
  });

  it('warns, and still prints, when -a finds controllers missing', async () => {
    const { out, err, code } = await cli(projectWith({ 'routes.ts': ROUTES }), 'routes -a 1');
    expect([code, out.split('\n').length]).to.deep.equal([0, 4]);
    expect(err).to.match(/^Warning: The controllers folder .* cannot be read/);
  });

  for (const [by, filter, count] of [
    ['name', '-g api_users', 2],
    ['a regular expression', '-g PING|show', 2],
    ['a string that is not a valid regular expression', '-g users(', 2],
    ['controller', '-c users', 3],
    ["a controller's Rails-style name", '-c Api::V2::UsersController', 1],
    ['API', '--api api', 4],
  ]) {
    it(`filters by ${by}`, async () => {
      expect(JSON.parse((await cli(project(), `routes ${filter} --json`)).out)).to.have.length(count);
    });
  }

  it('says when nothing matches', async () => {
    expect(await cli(project(), '-g nothing')).to.include({
      code: 0,
      out: 'No routes match. Leave out -g and -c to see all 5.\n',
    });
  });

  it('colours only a terminal', async () => {
    expect((await cli(project(), '', { colour: true })).out).to.contain('\u001b[32mGET');
    expect(bin(project()).stdout).to.contain('GET').and.not.contain('\u001b');
  });

  it('finds the file in config/, src/ or app/, or takes --file', async () => {
    for (const file of ['config/routes.ts', 'src/routes.mts', 'app/routes.ts']) {
      expect((await cli(projectWith({ [file]: ROUTES }), '')).out).to.contain('api_users');
    }
    expect((await cli(projectWith({ 'x/y.ts': ROUTES }), '--file x/y.ts')).out).to.contain('api_users');
  });

  it('reads a file with a byte-order mark and CRLF', async () => {
    const saved = projectWith({ 'routes.ts': `\uFEFF${ROUTES.replaceAll('\n', '\r\n')}` });
    expect(await cli(saved, '')).to.deep.equal(await cli(project(), ''));
  });

  for (const [what, files, args, message] of [
    ['no file', {}, '', /No routes.ts .* --file/],
    ['a wrong --file', {}, '--file x.ts', /There is no file .*x.ts/],
    ['no export', { 'routes.ts': 'export const a = 1;' }, '', /routes.ts exports no routes/],
    ['a syntax error', { 'routes.ts': 'export default (' }, '', /routes.ts does not load/],
    ['UTF-16', { 'routes.ts': Buffer.from(`\uFEFF${ROUTES}`, 'utf16le') }, '', /UTF-16. Save it as UTF-8/],
    [
      'Latin-1',
      { 'routes.ts': Buffer.from(ROUTES.replace('people', 'café'), 'latin1') },
      '',
      /not valid UTF-8/,
    ],
    [
      'a mistake',
      { 'routes.ts': ROUTES.replace("only: 'index'", "only: 'list'") },
      '',
      /^routes.ts:6: resources\('users'\) has no action "list"/,
    ],
    ['an unknown version', { 'routes.ts': ROUTES }, '-a 7', /There is no version 7. Use 1 or 2./],
    ['an unknown API', { 'routes.ts': ROUTES }, '--api x', /There is no API "x". Use "api"./],
    ['an unknown flag', {}, '--nope', /unknown option/],
    ['an unknown command', {}, 'rotues', /Did you mean "routes"/],
  ]) {
    it(`exits with 2 on ${what}`, async () => {
      const { code, out, err } = await cli(projectWith(files), args);
      expect([code, out]).to.deep.equal([2, '']);
      expect(err).to.match(message);
    });
  }

  it('prints everything and exits, though the app logs and holds a timer', () => {
    const routes = `import { draw } from 'koa-versioned-routes';
      console.log('connecting'); setInterval(() => {}, 1000);
      export const routes = draw(({ resources }) => { for (let i = 0; i < 200; i++) resources('things' + i); });
      routes.middleware();`;
    const { status, stdout } = bin(projectWith({ 'routes.ts': routes }), '--json');
    expect([status, JSON.parse(stdout).length]).to.deep.equal([0, 1600]);
  });
});
