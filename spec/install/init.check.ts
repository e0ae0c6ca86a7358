import path from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../support/folder.js';
import { sh, tarball } from '../support/install.js';
import { projectWithTools, tool } from '../support/tools.js';

const GENERATORS = [
  'generate controller posts index create',
  'generate presenter Post id:integer',
  'generate request PostCreate title',
  'bump',
];

describe('the project that init writes', () => {
  it('passes tsc and its specs under pnpm, after the commands that init prints', () => {
    const cwd = folderWith({ 'package.json': '{ "private": true, "type": "module" }' });
    const run = (line) => {
      const [program, ...args] = line.split(' ');
      return program === 'pnpm'
        ? tool(cwd, 'pnpm', ...args)
        : sh(cwd, path.join(cwd, 'node_modules/.bin', args[0]), ...args.slice(1));
    };
    tool(cwd, 'pnpm', 'add', 'koa', 'zod', tarball());
    const [, install, test] = /^Then:\n\n {2}(.*)\n {2}(.*)/m.exec(run('npx koa-versioned-routes init'));
    expect(install).to.match(/^pnpm add /);
    run(install);
    run('npx tsc --noEmit');
    expect(run(test)).to.match(/ pass 1\b/);

    for (const line of GENERATORS) run(`npx koa-versioned-routes ${line}`);
    run('npx tsc --noEmit');
  });

  for (const [runner, devDependencies, files, args] of [
    ['vitest', { vitest: '*' }, {}, ['run', '--reporter=json']],
    [
      'jest',
      { jest: '*', 'ts-jest': '*' },
      { 'jest.config.json': '{ "preset": "ts-jest" }' },
      ['--json', '-i'],
    ],
  ]) {
    it(`has specs that pass in ${runner}, when the project has it`, () => {
      const cwd = projectWithTools(`init-${runner}`, {
        'package.json': JSON.stringify({ devDependencies }),
        ...files,
      });
      expect(tool(cwd, 'koa-versioned-routes', 'init')).to.contain(`npx ${runner}`);
      for (const line of GENERATORS) tool(cwd, 'koa-versioned-routes', ...line.split(' '));
      tool(cwd, 'tsc', '--noEmit');
      const { numPassedTests, success } = JSON.parse(tool(cwd, runner, ...args));
      expect(success).to.equal(true);
      expect(numPassedTests).to.be.at.least(6);
    });
  }
});
