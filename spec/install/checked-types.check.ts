import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { cli, projectWith, ROOT } from '../support/folder.js';

describe('checked links and actions', function () {
  this.timeout(120_000);
  const options = {
    strict: true,
    noEmit: true,
    noImplicitOverride: true,
    declaration: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  };
  let folder, service;

  before(async () => {
    folder = projectWith();
    fs.cpSync(path.join(ROOT, 'spec/fixtures/checked'), folder, { recursive: true });
    for (const file of ['routes.ts', 'admin/routes.ts'])
      expect(await cli(folder, `types --file ${file}`)).to.include({ code: 0, err: '' });
    service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getCurrentDirectory: () => folder,
      getCompilationSettings: () => options,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getScriptFileNames: () => ts.sys.readDirectory(folder, ['.ts'], ['node_modules']),
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(ts.sys.readFile(file) ?? ''),
    });
  });

  after(() => service?.dispose());

  for (const name of ['links.ts', 'objects.ts', 'classes.ts', 'headers.ts']) {
    it(`fails just where ${name} says, in those words`, () => {
      const file = path.join(folder, name);
      const errors = new Map();
      for (const { file: source, start, messageText } of service.getSemanticDiagnostics(file))
        errors.set(
          source.getLineAndCharacterOfPosition(start).line,
          ts.flattenDiagnosticMessageText(messageText, '\n'),
        );
      fs.readFileSync(file, 'utf8')
        .split('\n')
        .forEach((text, line, lines) => {
          const words = /^\s*\/\/ error: (.+)/.exec(lines[line - 1] ?? '')?.[1];
          if (words) expect(errors.get(line) ?? 'no error', `${name}:${line + 1}`).to.contain(words);
          else expect(errors.get(line), `${name}:${line + 1} ${text}`).to.equal(undefined);
        });
      expect(errors.size).to.be.above(5);
    });
  }

  it("emits a declaration for a controller whose project does not import Koa's types", () => {
    const file = path.join(
      projectWith({
        'controller.ts': `import { defineController } from 'koa-versioned-routes';
export default defineController({
  contracts: { create: { status: 201 } },
  create: (ctx) => ctx.path,
  show: (ctx) => ctx.path,
});`,
      }),
      'controller.ts',
    );
    const errors = ts.createProgram([file], options).getDeclarationDiagnostics();
    expect(errors.map(({ messageText }) => messageText)).to.deep.equal([]);
  });

  it("offers an editor the routes' names, and a route's parameters", () => {
    const file = path.join(folder, 'links.ts');
    const offered = (before) => {
      const at = fs.readFileSync(file, 'utf8').indexOf(before) + before.length;
      return service.getCompletionsAtPosition(file, at, {}).entries.map(({ name }) => name);
    };
    expect(offered("routes.pathFor('")).to.include.members(['api_post', 'home', 'staff']);
    expect(offered("routes.pathFor('archive', {")).to.include.members(['month', 'format']);
  });
});
