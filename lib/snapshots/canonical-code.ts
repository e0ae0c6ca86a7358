// Every stored fingerprint is a hash of this file's output, so any change to that output invalidates users'
// snapshots.
import type { Function as FunctionNode, Node } from '@babel/types';
import { sortEntries } from '../json/ordering.js';

/** The variables in scope that the function itself declares, each with the number that replaces its name. */
type Scope = ReadonlyMap<string, number>;

const LAYOUT_KEYS = new Set(['start', 'end', 'loc', 'range', 'extra', 'errors', 'comments', 'shorthand']);
/** The names that Babel, esbuild and tsc give to the variable that holds an imported module. */
const MODULE_VARIABLE = /^(?:_[A-Za-z]|import_)|_1$|^exports$/;

/**
 * Turns a function's syntax tree into plain data, without anything that a formatter, a compiler or a renamed
 * variable would alter.
 */
export const canonicalize = (tree: Node): unknown =>
  isFunction(tree)
    ? new Canonicalizer().readFunction(tree, new Map())
    : new Canonicalizer().read(tree, new Map());

const isFunction = (node: Node): node is FunctionNode => 'params' in node && 'body' in node;

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

const listChildren = (node: Node): Node[] => Object.values(node).flat().filter(isNode);

/** The names that a pattern or a declaration binds. */
function listBoundNames(node: Node | null | undefined): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'AssignmentPattern':
      return listBoundNames(node.left);
    case 'ObjectProperty':
      return listBoundNames(node.value);
    case 'VariableDeclarator':
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return listBoundNames(node.id);
    case 'VariableDeclaration':
    case 'ObjectPattern':
    case 'ArrayPattern':
    case 'RestElement':
      return listChildren(node).flatMap(listBoundNames);
    default:
      return [];
  }
}

/** A `var` is visible outside its block, so it is left out, and keeps its name. */
const listBlockScopedNames = (nodes: readonly Node[]): string[] =>
  nodes
    .filter((node) => node.type.endsWith('Declaration') && Reflect.get(node, 'kind') !== 'var')
    .flatMap(listBoundNames);

const mentionsThis = (node: Node): boolean =>
  node.type === 'ThisExpression' ||
  (node.type === 'Identifier' && node.name === 'arguments') ||
  listChildren(node).some(mentionsThis);

/** The value of a constant string expression such as `'a' + 'b'`, which esbuild folds into one literal. */
function evaluateString(node: Node): string | undefined {
  if (node.type === 'StringLiteral') return node.value;
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  if (node.type !== 'BinaryExpression' || node.operator !== '+') return undefined;
  const right = evaluateString(node.right);
  const left = right === undefined ? undefined : evaluateString(node.left);
  return left === undefined ? undefined : left + right;
}

/** Removes the wrappers that compilers put around a value: `(0, f)`, and esbuild's `__name(f, 'f')`. */
function unwrap(node: Node): Node {
  if (node.type === 'SequenceExpression' && node.expressions.length === 2)
    return node.expressions[0]!.type === 'NumericLiteral' ? node.expressions[1]! : node;
  return isNameHelperCall(node) ? listChildren(node)[1]! : node;
}

const isNameHelperCall = (node: Node): boolean =>
  node.type === 'CallExpression' &&
  node.callee.type === 'Identifier' &&
  /^__name\d*$/.test(node.callee.name) &&
  node.arguments.length === 2;

const isNoOp = (node: Node): boolean =>
  node.type === 'EmptyStatement' ||
  (node.type === 'ExpressionStatement' && isNameHelperCall(node.expression));

class Canonicalizer {
  #declaredCount = 0;

  #extendScope(outer: Scope, names: readonly string[]): Scope {
    const scope = new Map(outer);
    for (const name of names) {
      this.#declaredCount++;
      scope.set(name, this.#declaredCount);
    }
    return scope;
  }

  readFunction(node: FunctionNode, outer: Scope): unknown {
    // The function's own name does not advance the count, so that it reads the same with a name and without.
    const ownName =
      node.type === 'FunctionExpression' && node.id ? [[node.id.name, -this.#declaredCount] as const] : [];
    const scope = this.#extendScope(new Map([...outer, ...ownName]), node.params.flatMap(listBoundNames));
    const body: Node =
      node.body.type === 'BlockStatement' ? node.body : { type: 'ReturnStatement', argument: node.body };
    return {
      async: Boolean(node.async),
      generator: Boolean(node.generator),
      keepsThis: node.type === 'ArrowFunctionExpression' && mentionsThis(node),
      params: node.params.map((each) => this.read(each, scope)),
      body: this.read(body, scope),
    };
  }

  read(wrapped: Node, scope: Scope): unknown {
    const node = unwrap(wrapped);
    const text = evaluateString(node);
    if (text !== undefined) return { text };
    switch (node.type) {
      case 'Identifier':
        return scope.get(node.name) ?? node.name;
      case 'UnaryExpression':
        if (node.operator === 'void' && node.argument.type === 'NumericLiteral') return 'undefined';
        break;
      case 'NumericLiteral':
        return { number: String(node.value) };
      case 'BigIntLiteral':
        return { bigint: String(BigInt(node.value)) };
      case 'RegExpLiteral':
        return { pattern: node.pattern, flags: [...node.flags].sort() };
      case 'TemplateElement':
        return node.value.cooked ?? node.value.raw;
      case 'MemberExpression': {
        const { object, property, computed } = node;
        const isModule =
          object.type === 'Identifier' && !scope.has(object.name) && MODULE_VARIABLE.test(object.name);
        if (!isModule || computed || property.type !== 'Identifier') break;
        // A default import is usually named after its module. That name keeps it distinct from other modules'
        // defaults.
        return property.name === 'default'
          ? object.name.replace(/^(?:_|import_)|(?:_js)?_1$/g, '')
          : property.name;
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
        return this.readFunction(node, scope);
      case 'FunctionDeclaration':
        return [this.read(node.id!, scope), this.readFunction(node, scope)];
      case 'ObjectMethod':
      case 'ClassMethod':
        return [node.kind, this.#readKey(node.key, node.computed, scope), this.readFunction(node, scope)];
      case 'BlockStatement': {
        const inner = this.#extendScope(scope, listBlockScopedNames(node.body));
        const statements = node.body.filter((each) => !isNoOp(each)).map((each) => this.read(each, inner));
        return statements.length === 1 ? statements[0] : statements;
      }
      case 'CatchClause':
        return this.#readProperties(node, this.#extendScope(scope, listBoundNames(node.param)));
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
        return this.#readProperties(node, this.#extendScope(scope, listBlockScopedNames(listChildren(node))));
    }
    return this.#readProperties(node, scope);
  }

  #readKey(key: Node, isComputed: boolean | null | undefined, scope: Scope): unknown {
    return key.type === 'Identifier' && !isComputed ? { text: key.name } : this.read(key, scope);
  }

  /**
   * Sorted, and without empty properties, so that the result is the same with another release of the parser.
   */
  #readProperties(node: Node, scope: Scope): unknown {
    const read = (value: unknown): unknown => (isNode(value) ? this.read(value, scope) : value);
    const properties = Object.entries(node).filter(
      ([name, value]) => !LAYOUT_KEYS.has(name) && name !== 'computed' && value != null && value !== false,
    );
    return sortEntries(properties).map(([name, value]: [string, unknown]) => {
      if (name === 'key' || name === 'property')
        return [name, this.#readKey(value as Node, 'computed' in node && node.computed, scope)];
      return [name, Array.isArray(value) ? value.map(read) : read(value)];
    });
  }
}
