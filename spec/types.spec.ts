import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { ROOT } from './support/folder.js';

describe('the types', function () {
  this.timeout(120_000);
  const { exports } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.values(exports).flatMap(({ types }) => (types ? path.join(ROOT, types) : []));
  let program;

  before(() => {
    const options = {
      strict: true,
      noEmit: true,
      declaration: true,
      noImplicitOverride: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      types: ['node'],
    };
    const fixtures = ['types.ts', 'unchecked-types.ts'].map((name) => path.join(ROOT, 'spec/fixtures', name));
    program = ts.createProgram([...fixtures, ...entries], options);
  });

  it('accept right calls and refuse wrong ones', () => {
    const host = { getCanonicalFileName: String, getCurrentDirectory: () => ROOT, getNewLine: () => '\n' };
    expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).to.equal('');
  });

  it('give every export a doc comment', () => {
    const checker = program.getTypeChecker();
    const symbols = entries.flatMap((entry) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
    );
    const bare = symbols.filter(
      (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
    );
    expect(symbols.length).to.be.above(10);
    expect(bare.map(({ name }) => name)).to.deep.equal([]);
  });

  it('have no any', () => {
    const hasAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny);
    const ours = program
      .getSourceFiles()
      .filter(({ fileName }) => path.resolve(fileName).startsWith(path.join(ROOT, 'dist')));
    expect(ours.length).to.be.above(10);
    expect(ours.filter(hasAny).map(({ fileName }) => fileName)).to.deep.equal([]);
  });
});
