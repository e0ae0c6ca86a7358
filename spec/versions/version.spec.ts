import { expect } from 'chai';
import { compareVersions, parseVersion, toVersion as v } from '../../lib/versions/version.js';

describe('a version', () => {
  it('prints as declared, without a v, and has a module', () => {
    const versions = ['V2', '2.10.1', '2024-08', 'beta', 'v3.0-internal'].map(v);
    expect(JSON.stringify(versions)).to.equal('["2","2.10.1","2024-08","beta","3.0-internal"]');
    expect(versions.map(({ module }) => module)).to.deep.equal([
      'v2',
      'v2_10_1',
      'v2024_08',
      'beta',
      'v3_0_internal',
    ]);
  });

  it('sorts numbers by part, a flavour after its base, and names last', () => {
    const sorted = ['1', '2.9', '2.10', '3.0', '3.0-internal', '3.0.1', '10', 'alpha', 'beta'];
    expect(sorted.toReversed().map(v).sort(compareVersions).map(String)).to.deep.equal(sorted);
  });

  for (const [title, version, method, yes, no] of [
    ['is the same version in any spelling', 2, 'is', ['V2', 'v2.0', '2.0.0'], ['2.1', '2-x', 20]],
    [
      'compares numbers part by part in atLeast',
      '2.10',
      'atLeast',
      ['2.9', '2.10', 2],
      [3, '2.10.1', 'beta', '2.9-x'],
    ],
    ['compares dates in atLeast', '2024-08-15', 'atLeast', ['2024-08', '2023-12-31'], ['2024-09']],
    [
      'is at least any number, and no other name, when it is named',
      'beta',
      'atLeast',
      [99, 'Beta'],
      ['alpha'],
    ],
    ['counts as its base in atMost when it has a flavour', '3.0-internal', 'atMost', [3, 4, 'beta'], ['2.9']],
    ['is at most itself, and no number, when it is named', 'beta', 'atMost', ['beta'], [99]],
    [
      'satisfies wildcards and arrays that cover it',
      '3.1',
      'satisfies',
      ['3.*', '3.1.*', '*', 'v3.*.*', [1, '3.1']],
      ['3', '3.0.*', '31.*', '3.*-internal'],
    ],
    [
      'satisfies its base and its own flavour when it has a flavour',
      '3.0-internal',
      'satisfies',
      ['3.*', 3, '*-internal', '3-internal'],
      ['3-other', '4.*-internal'],
    ],
    ["satisfies its year's wildcard when it is a date", '2024-08', 'satisfies', ['2024-*'], ['2025-*']],
    ['satisfies only its name and * when it is named', 'beta', 'satisfies', ['beta', '*'], ['0.*', 1]],
  ]) {
    it(title, () => {
      expect([...yes, ...no].filter((other) => v(version)[method](other))).to.deep.equal(yes);
    });
  }

  it('cannot be parsed from a malformed string or another type', () => {
    expect(
      ['', '1.', '.1', '1..2', '2024-02-30', '1 2', '-1', '1-', '9'.repeat(65)].filter(parseVersion),
    ).to.deep.equal([]);
    for (const value of [undefined, null, NaN, -1, {}]) expect(() => v(value)).to.throw('is not a version');
  });
});
