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

  describe('of every entry', () => {
    let checker;
    let exported;

    before(() => {
      checker = program.getTypeChecker();
      exported = entries
        .flatMap((entry) =>
          checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
        )
        .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));
      expect(exported.length).to.be.above(10);
    });

    const lacksComment = (symbol) => symbol.getDocumentationComment(checker).length === 0;
    const lacksExample = (symbol) => !symbol.getJsDocTags(checker).some(({ name }) => name === 'example');
    const listProperties = (symbol) => checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol));
    const listNames = (symbols) => symbols.map(({ name }) => name);

    function isFunctionOrClass(symbol) {
      if (!(symbol.flags & ts.SymbolFlags.Value)) return false;
      const type = checker.getTypeOfSymbol(symbol);
      return type.getCallSignatures().length + type.getConstructSignatures().length > 0;
    }

    it('give every export a doc comment', () => {
      expect(listNames(exported.filter(lacksComment))).to.deep.equal([]);
    });

    it('give every exported function and class an example', () => {
      const callables = exported.filter(isFunctionOrClass);
      expect(listNames(callables)).to.include.members(['draw', 'Controller']);
      expect(listNames(callables.filter(lacksExample))).to.deep.equal([]);
    });

    it('give every method of the DSL, a route set and a version an example', () => {
      const owners = exported.filter(({ name }) => ['Dsl', 'RouteSet', 'Version'].includes(name));
      expect(listNames(owners)).to.include.members(['Dsl', 'RouteSet', 'Version']);
      expect(listNames(owners.flatMap(listProperties).filter(lacksExample))).to.deep.equal([]);
    });

    it('give every property of an exported options type a doc comment', () => {
      const optionTypes = exported.filter(
        ({ name, flags }) => name.endsWith('Options') && flags & ts.SymbolFlags.Type,
      );
      const undocumented = optionTypes.flatMap((type) =>
        listNames(listProperties(type).filter(lacksComment)).map((name) => `${type.name}.${name}`),
      );
      expect(listNames(optionTypes)).to.include('DrawOptions');
      expect(undocumented).to.deep.equal([]);
    });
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
