import { runInThisContext } from 'node:vm';
import { expect } from 'chai';
import { Fingerprints } from '../../lib/snapshots/fingerprints/fingerprints.js';

// From text, since the compiler that runs these specs would rewrite a function.
const fingerprintSource = (code) => new Fingerprints().compute(runInThisContext(`(${code})`));

describe("a function's fingerprint", () => {
  for (const [what, ...codes] of [
    [
      'how a default import is compiled',
      '() => ms(1)',
      '() => (0, _ms.default)(1)',
      '() => (0, ms_1.default)(1)',
    ],
    ['layout and comments', '(a) => f(a, 1)', 'a =>\r\n  // Why.\r\n  (f(a, 1,))'],
    [
      'whether it is an arrow, a function or a method',
      '(a) => a.b',
      'function named(a) { return a.b; }',
      '{ go(a) { return a.b } }.go',
    ],
    [
      'the names of its own variables',
      '(a) => { const { b } = a; return { b }; }',
      '(x) => { const { b: y } = x; return { b: y }; }',
    ],
    ['a name that hides another', '(a) => a.map((a) => a.id)', '(a) => a.map((a2) => a2.id)'],
    [
      'braces',
      '(a) => { if (a) return 1; for (const b of a) f(b); }',
      '(a) => { if (a) { return 1 } for (const c of a) { f(c) } }',
    ],
    [
      'how a value is spelt',
      "() => [1_000, 0xff, 0.50, undefined, { 'k': 'a' + 'é' }]",
      '() => [1e3, 255, .5, void 0, { k: "a\\xE9" }]',
    ],
    ['line endings in a template', '(a) => `x\n${a}`', '(a) => `x\r\n${a}`', '(a) => `x\\n${a}`'],
    ['layout after a RegExp with a quote', `(a) => /'/.test(a) && a === 'b'`, `(a)=>/'/.test(a)&&a==="b"`],
    [
      'which compiler an import went through',
      '() => ({ RATE: _money.RATE, n: (0, _money.cents)(1) })',
      '() => ({ RATE: import_money.RATE, n: (0, import_money.cents)(1) })',
      '() => ({ RATE: money_js_1.RATE, n: (0, money_js_1.cents)(1) })',
    ],
    [
      'names that a compiler keeps',
      '() => { const f = () => 1; function g() {} }',
      '() => { const f = __name(() => 1, "f"); function g() {} __name(g, "g"); }',
    ],
  ]) {
    it(`ignores ${what}`, () => expect(new Set(codes.map(fingerprintSource)).size).to.equal(1));
  }

  for (const [what, ...codes] of [
    ['which parameter is used', '(a, b) => a - b', '(a, b) => b - a'],
    ['which of two scopes is used', '(a) => (b) => a', '(a) => (a) => a'],
    [
      'a var that is read outside its block',
      '() => { { var a = 1 } return a }',
      '() => { { var b = 1 } return a }',
    ],
    ['which default import is called', '() => (0, _round.default)()', '() => (0, _floor.default)()'],
    ['whose property is read', '() => _usd.rate', '() => _eur.rate', '() => gbp_1.rate'],
    ['the order of namesakes', '() => _usd.rate / _eur.rate', '() => _eur.rate / _usd.rate'],
    ['a backslash that a tag sees', '() => String.raw`\\.`', '() => String.raw`.`'],
    [
      'a path that the app wrote',
      '() => "/tmp"',
      '() => "/usr"',
      '() => "file:///a.ts"',
      '() => "file:///b.ts"',
    ],
    ['what is called', '(a) => toCents(a)', '(a) => toDollars(a)'],
    ['a key that comes from a variable', '(a) => ({ a })', '(b) => ({ b })', '(a) => ({ [a]: a })'],
    ['which property is read, and how', '(a, b) => a.b', '(a, b) => a[b]', '(a, b) => a?.b', '(a, c) => a.c'],
    ['a parameter that looks like a module', '(_a, _b) => _a.id', '(_a, _b) => _b.id'],
    [
      'the value and type of a literal',
      '() => 1',
      '() => "1"',
      '() => 1n',
      '(a) => a',
      '() => null',
      '() => false',
      '() => true',
      '() => ""',
    ],
    ['a RegExp', '() => /a b/', '() => /ab/', '() => /ab/i', '() => /[//]a/', '() => /[//]b/'],
    ['a return that a line break ends', '() => { return 1 }', '() => { return\n1 }'],
    [
      'what an else belongs to',
      '() => { if (a) { if (b) c(); else d(); } }',
      '() => { if (a) { if (b) c(); } else d(); }',
    ],
    ['async and await', '() => f()', 'async () => f()', 'async () => await f()'],
    ['whose `this` it is', '() => this.a', 'function () { return this.a; }'],
    ['the name of a function with no code', 'Number', 'String', 'Number.bind()', 'String.bind()'],
  ]) {
    it(`depends on ${what}`, () => expect(new Set(codes.map(fingerprintSource)).size).to.equal(codes.length));
  }

  it('depends on a private name that a parameter has too', () => {
    const method = (name) => `(class { #a; #b; go(${name}) { return this.#${name}; } }).prototype.go`;
    expect(fingerprintSource(method('a'))).not.to.equal(fingerprintSource(method('b')));
  });

  it('reads a method that uses its class', () => {
    const method = (name) =>
      `(class extends Object { #b; async go(${name}) { return super.go(${name}, this.#b); } }).prototype.go`;
    expect(fingerprintSource(method('a'))).to.equal(fingerprintSource(method('z')));
  });
});
