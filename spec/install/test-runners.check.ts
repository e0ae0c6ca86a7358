import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { ROOT } from '../support/folder.js';
import { env, sh } from '../support/install.js';
import { projectWithTools, tool } from '../support/tools.js';

const { name: PACKAGE, exports } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(exports)
  .filter((entry) => !entry.endsWith('.json'))
  .map((entry) => path.posix.join(PACKAGE, entry));

const toCommonJs = (source) =>
  source
    .replace(/import (.+) from (.+);/g, 'const $1 = require($2);')
    .replace(/import (.+);/g, 'require($1);')
    .replace(/export const (\w+)/g, 'exports.$1')
    .replace('export default', 'module.exports =');

/** An app with a database and a folder of controllers, and tests of it. `mock` is the runner's way to replace a module. */
function app({ extension, esm, head = '', mock, write = (source) => source }) {
  const from = (file) => (esm ? `'${file}.js'` : `'${file}'`);
  const test = (mocks, imports, body) => `${head}\n${mocks}
    ${Object.entries(imports)
      .map(([name, file]) =>
        esm ? `const { ${name} } = await import(${from(file)});` : `import { ${name} } from ${from(file)};`,
      )
      .join('\n')}
    test('it', async () => { ${body} });`;
  const files = {
    db: `export const rows = ['real'];`,
    routes: `import { draw } from 'koa-versioned-routes';
      const controllers = ${esm ? "new URL('./controllers', import.meta.url)" : "__dirname + '/controllers'"};
      export const routes = draw({ controllers }, ({ api, version, resources }) => {
        api({ defaultVersion: 1 }, () => version(1, () => resources('users', { only: ['index', 'create'] })));
      });`,
    'controllers/api/v1/users-controller': `import { ApiError, Controller } from 'koa-versioned-routes';
      import { rows } from ${from('../../../db')};
      import ${from('../../../app')};
      export default class UsersController extends Controller {
        index() { return rows; }
        create() {
          const { name } = Object(this.ctx.request.body);
          if (!name) throw new ApiError(422, 'No name.');
          rows.push(name);
          return rows;
        }
      }`,
    app: `import { once } from 'node:events';
      import Koa from 'koa';
      import { routes } from ${from('./routes')};
      const app = new Koa().use(routes.middleware());
      export const send = async (method = 'GET', body = '') => {
        const server = app.listen(0, '127.0.0.1');
        await once(server, 'listening');
        const url = 'http://127.0.0.1:' + Object(server.address()).port + '/api/users';
        const headers = { 'content-type': 'application/json', connection: 'close' };
        const response = await fetch(url, { method, headers, body: body || undefined }).finally(() => server.close());
        return response.ok ? response.json() : response.status;
      };`,
    'shares.test': test(
      '',
      { send: './app', rows: './db' },
      `rows.push('from the test');
      expect(await send('POST', '{"name":"posted"}')).toEqual(['real', 'from the test', 'posted']);
      expect(rows).toContain('posted');
      expect([await send('POST', '{}'), await send('POST', '{')]).toEqual([422, 400]);`,
    ),
    'entries.test': `${head}
      ${ENTRIES.map((entry, i) => `import ${write === toCommonJs ? '' : '* as '}entry${i} from '${entry}';`).join('\n')}
      test('it', () => {
        for (const entry of [${ENTRIES.map((_, i) => `entry${i}`)}]) expect(Object.keys(entry)).not.toEqual([]);
      });`,
    'ends-at-once.test': test('', { send: './app' }, 'expect(send).toBeDefined();'),
    ...(mock && {
      'mocks.test': test(
        `${mock}(${from('./db')}, () => ({ rows: ['mock'] }));`,
        { send: './app' },
        `expect(await send()).toEqual(['mock']);`,
      ),
      'mocks-controller.test': test(
        `${mock}(${from('./controllers/api/v1/users-controller')}, () => ({
          default: { index: () => ['stub'], create() {} },
        }));`,
        { send: './app' },
        `expect(await send()).toEqual(['stub']);`,
      ),
    }),
  };
  return {
    'package.json': JSON.stringify({ type: esm ? 'module' : 'commonjs' }),
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [name + extension, write(text)])),
  };
}

function expectPassed(report, count) {
  const { numPassedTests, success } = JSON.parse(report);
  expect({ numPassedTests, success }).to.deep.equal({ numPassedTests: count, success: true });
}

const tsconfig = JSON.stringify({
  compilerOptions: { module: 'nodenext', strict: true, isolatedModules: true, types: ['node', 'jest'] },
});

describe('a folder of controllers, with no configuration for this package', () => {
  const head = "import { expect, test, vi } from 'vitest';";

  for (const [extension, pool] of [
    ['.ts', 'forks'],
    ['.js', 'threads'],
  ]) {
    it(`has the modules and mocks of a Vitest test, as ${extension} in ${pool}`, () => {
      const cwd = projectWithTools(`vitest-${pool}`, app({ extension, esm: true, head, mock: 'vi.mock' }));
      expectPassed(tool(cwd, 'vitest', 'run', `--pool=${pool}`, '--reporter=json'), 5);
    });
  }

  it('has the modules of a CommonJS app under Vitest', () => {
    const files = app({ extension: '.js', esm: false, write: toCommonJs });
    files['controller.test.js'] = `test('it', async () => {
      require('./controllers/api/v1/users-controller').prototype.index = () => ['patched'];
      expect(await require('./app').send()).toEqual(['patched']);
    });`;
    const cwd = projectWithTools('vitest-commonjs', files);
    expectPassed(tool(cwd, 'vitest', 'run', '--globals', '--reporter=json'), 4);
  });

  it("warns of a second copy in Vitest's globalSetup, and not in a test", () => {
    const cwd = projectWithTools('vitest-setup', {
      ...app({ extension: '.js', esm: true, head }),
      'vitest.config.js': "export default { test: { globalSetup: './setup.js' } };",
      'setup.js': "import { routes } from './routes.js'; export const setup = () => routes.ready();",
    });
    const args = ['../node_modules/vitest/vitest.mjs', 'run', 'shares'];
    const { status, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
    expect(status, stderr).to.equal(0);
    expect(stderr.match(/users-controller.js with a second copy .* a map/g)).to.have.length(1);
  });

  const commonJs = { esm: false, mock: 'jest.mock' };
  for (const [name, files] of Object.entries({
    'plain JavaScript': {
      ...app({ ...commonJs, extension: '.js', write: toCommonJs }),
      'jest.config.json': '{ "transform": {} }',
    },
    'babel-jest': {
      ...app({ ...commonJs, extension: '.ts' }),
      'babel.config.json': JSON.stringify({
        presets: [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'],
      }),
    },
    'ts-jest': {
      ...app({ ...commonJs, extension: '.ts' }),
      'tsconfig.json': tsconfig,
      'jest.config.json': '{ "preset": "ts-jest" }',
    },
  })) {
    it(`has the modules and mocks of a Jest test, with ${name}`, () => {
      expectPassed(tool(projectWithTools(`jest-${name}`, files), 'jest', '--runInBand', '--json'), 5);
    });
  }

  it("has the modules and mocks of a test in Jest's ESM mode", () => {
    const head = "import { jest } from '@jest/globals';";
    const cwd = projectWithTools('jest-esm', {
      ...app({ extension: '.js', esm: true, head, mock: 'jest.unstable_mockModule' }),
      'jest.config.json': '{ "transform": {} }',
    });
    const jest = ['../node_modules/jest/bin/jest.js', '--runInBand', '--json'];
    expectPassed(sh(cwd, process.execPath, '--experimental-vm-modules', ...jest), 5);
  });
});

describe('a program that both requires and imports the package', () => {
  it('gets one copy', () => {
    const script = `Promise.all(${JSON.stringify(ENTRIES)}.map(async (entry) => require(entry) === await import(entry)))
      .then((same) => console.log(same.every(Boolean)))`;
    const cwd = projectWithTools('both', { 'main.cjs': script });
    expect(sh(cwd, process.execPath, 'main.cjs')).to.equal('true\n');
  });
});
