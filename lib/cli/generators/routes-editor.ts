import { parse } from '@babel/parser';
import type * as t from '@babel/types';
import MagicString from 'magic-string';
import { parseVersion, type ParsedVersion } from '../../versions/version.js';

/** The edit cannot be made safely. The message says why. */
export class UnsafeEdit extends Error {}

/** A node with those around it, innermost first. */
interface Found<T extends t.Node = t.Node> {
  readonly node: T;
  readonly around: readonly t.Node[];
}

export function parseNodes(text: string): Found[] {
  const found: Found[] = [];
  const visit = (value: unknown, around: readonly t.Node[]): void => {
    if (Array.isArray(value)) return value.forEach((each) => visit(each, around));
    if (typeof (value as t.Node | null)?.type !== 'string') return;
    found.push({ node: value as t.Node, around });
    for (const child of Object.values(value as object)) visit(child, [value as t.Node, ...around]);
  };
  visit(
    parse(text, {
      sourceType: 'unambiguous',
      plugins: ['typescript', 'decorators'],
      attachComment: false,
      createParenthesizedExpressions: true,
    }).program,
    [],
  );
  return found;
}

type VersionCall = Found<t.CallExpression>;
type Block = t.ArrowFunctionExpression | t.FunctionExpression;

const isBlock = (node: t.Node | undefined): node is Block =>
  node?.type === 'ArrowFunctionExpression' || node?.type === 'FunctionExpression';

function calleeName({ callee }: t.CallExpression): string | undefined {
  const name = callee.type === 'MemberExpression' ? callee.property : callee;
  return name.type === 'Identifier' ? name.name : undefined;
}

/** Edits a routes file through its syntax tree, and leaves every other character as it was. */
export class RoutesEditor {
  readonly #edited: MagicString;
  readonly #nodes: Found[];
  readonly #bound = new Set<string>();
  readonly #eol: string;
  readonly #step: string;

  constructor(readonly text: string) {
    this.#edited = new MagicString(text);
    this.#nodes = parseNodes(text);
    this.#eol = text.includes('\r\n') ? '\r\n' : '\n';
    this.#step = /^(?:\t| +(?=[^\s*]))/m.exec(text)?.[0] ?? '  ';
  }

  toString(): string {
    return this.#edited.toString();
  }

  /** The call that declares a version, which is on or around a line. */
  findVersion(version: ParsedVersion, line: number): VersionCall {
    const calls = this.#nodes.filter((found): found is VersionCall => {
      const { node } = found;
      if (node.type !== 'CallExpression' || calleeName(node) !== 'version') return false;
      const [first] = node.arguments;
      return (
        (first?.type === 'StringLiteral' || first?.type === 'NumericLiteral') &&
        parseVersion(String(first.value))?.key === version.key
      );
    });
    const call = calls.length === 1 ? calls[0] : calls.find(({ node }) => node.loc?.start.line === line);
    if (!call)
      throw new UnsafeEdit(`version ${version.label} is not written out there as a call of version()`);
    if (call.around.some(({ type }) => /^(?:If|For|While|Switch|Conditional|Logical)/.test(type)))
      throw new UnsafeEdit(`version ${version.label} is declared under a condition`);
    return call;
  }

  /** How to call another DSL function where this call stands. It is added to the destructured ones if need be. */
  reference(call: VersionCall, name: string): string {
    const { callee } = call.node;
    if (callee.type === 'MemberExpression') return `${this.#source(callee.object)}.${name}`;
    const patterns = call.around
      .filter(isBlock)
      .flatMap(({ params }) => (params[0]?.type === 'ObjectPattern' ? [params[0]] : []));
    const binds = (pattern: t.ObjectPattern, key: string): boolean =>
      pattern.properties.some((property) => this.#source(property) === key);
    if (this.#bound.has(name) || patterns.some((pattern) => binds(pattern, name))) return name;

    const last = patterns
      .find((pattern) => binds(pattern, 'version'))
      ?.properties.findLast(({ type }) => type !== 'RestElement');
    const declaresIt = ({ node, around: [parent] }: Found): boolean =>
      node.type === 'Identifier' &&
      node.name === name &&
      /^(?:Import|VariableDeclarator|FunctionDeclaration)/.test(parent?.type ?? '');
    if (!last || this.#nodes.some(declaresIt))
      throw new UnsafeEdit(`"${name}" cannot be added to the DSL's functions there`);
    const ownLine = this.#indentAt(last) === this.text.slice(this.#lineStart(last), last.start!);
    this.#edited.appendLeft(last.end!, `,${ownLine ? this.#eol + this.#indentAt(last) : ' '}${name}`);
    this.#bound.add(name);
    return name;
  }

  /** Adds a statement after a version's call. `code` is in our own style, with two spaces to a level. */
  addAfter({ node, around: [parent, grandparent] }: VersionCall, code: string): void {
    if (isBlock(parent) && parent.body === node) return this.#append(parent, code);
    if (parent?.type !== 'ExpressionStatement' || grandparent?.type !== 'BlockStatement')
      throw new UnsafeEdit('the newest version is part of a larger expression');
    this.#addAfterStatement(parent, code);
  }

  /** Adds a statement at the end of a version's block. */
  addInside({ node }: VersionCall, code: string): void {
    const last = node.arguments.at(-1)!;
    if (isBlock(last)) return this.#append(last, code);
    if (node.arguments.length > 1 && last.type !== 'ObjectExpression')
      throw new UnsafeEdit("that version's block is defined elsewhere");
    this.#edited.appendLeft(last.end!, `, () => {${this.#lastLinesOf(node, code)}`);
  }

  /** Puts a version's whole block in a cache, unless it is in one, and gives the cache's name. */
  cacheBlock(call: VersionCall, name: string): string {
    const block = call.node.arguments.at(-1)!;
    const body = isBlock(block) ? block.body : undefined;
    const [statement, more] = body?.type === 'BlockStatement' ? body.body : [];
    const only = statement?.type === 'ExpressionStatement' && !more ? statement.expression : body;
    const cached =
      only?.type === 'CallExpression' && calleeName(only) === 'cache'
        ? /^\{\s*as:\s*['"]([\w.-]+)['"],?\s*\}$/.exec(this.#source(only.arguments[0]))
        : null;
    if (cached) return cached[1]!;
    let unused = name;
    const takesIt = ({ node, around: [parent] }: Found): boolean =>
      node.type === 'StringLiteral' && node.value === unused && this.#source(parent).startsWith('as:');
    while (this.#nodes.some(takesIt)) unused += '_all';
    const opening = `() => ${this.reference(call, 'cache')}({ as: '${unused}' }, `;
    this.#edited.appendLeft(block.start!, this.#restyle(opening));
    this.#edited.prependLeft(block.end!, ')');
    return unused;
  }

  #append(block: Block, code: string): void {
    const { body } = block;
    const indent = this.#indentAt(block);
    const inner = indent + this.#step;
    if (body.type !== 'BlockStatement') {
      const arrow = this.text.lastIndexOf('=>', body.start!) + 2;
      const sameLine = !this.text.slice(arrow, body.start!).includes('\n');
      // An expression of several lines keeps its place, so that its own lines stay as they are.
      if (sameLine && !this.#source(body).includes('\n'))
        this.#edited.update(arrow - 2, body.start!, `=> {${this.#eol}${inner}`);
      else this.#edited.appendLeft(arrow, ' {');
      this.#edited.appendLeft(body.end!, this.#restyle(';') + this.#lastLinesOf(block, code));
    } else if (body.body.length > 0) this.#addAfterStatement(body.body.at(-1)!, code);
    else
      this.#edited.appendLeft(
        body.start! + 1,
        this.#lines(code, inner) + (this.#source(body).includes('\n') ? '' : this.#eol + indent),
      );
  }

  #addAfterStatement(statement: t.Statement, code: string): void {
    const comment = /^[ \t]*\/\/[^\r\n]*/.exec(this.text.slice(statement.end!))?.[0] ?? '';
    this.#edited.appendLeft(statement.end! + comment.length, this.#lines(code, this.#indentAt(statement)));
  }

  /** `code` as the end of a block that opens on a node's line, with the closing brace. */
  #lastLinesOf(node: t.Node, code: string): string {
    const indent = this.#indentAt(node);
    return `${this.#lines(code, indent + this.#step)}${this.#eol}${indent}}`;
  }

  #lines(code: string, indent: string): string {
    const toSteps = (spaces: string): string => this.#step.repeat(spaces.length / 2);
    const lines = this.#restyle(code).split('\n');
    return lines.map((line) => this.#eol + indent + line.replace(/^(?: {2})+/, toSteps)).join('');
  }

  /** Follows the file's quotes and semicolons. */
  #restyle(code: string): string {
    const sample = (type: string): string =>
      this.#source(this.#nodes.find(({ node }) => node.type === type)?.node);
    const quoted = sample('StringLiteral').startsWith('"') ? code.replaceAll("'", '"') : code;
    return /[^;]$/.test(sample('ImportDeclaration')) ? quoted.replace(/;$/gm, '') : quoted;
  }

  #source(node: t.Node | undefined): string {
    return node ? this.text.slice(node.start!, node.end!) : '';
  }

  #lineStart(node: t.Node): number {
    return this.text.lastIndexOf('\n', node.start!) + 1;
  }

  #indentAt(node: t.Node): string {
    return /^[ \t]*/.exec(this.text.slice(this.#lineStart(node)))![0];
  }
}
