import type { Function as FunctionNode, Node } from '@babel/types';

/** Each name in reach that the code itself declares, with the number that stands for it. */
type Scope = ReadonlyMap<string, number>;

const POSITIONS = new Set(['start', 'end', 'loc', 'range', 'extra', 'errors', 'comments', 'shorthand']);
/** What Babel, esbuild and tsc call a module that they import from. */
const IMPORTED = /^(?:_[A-Za-z]|import_)|_1$|^exports$/;

/** A function's syntax tree as plain data, without what a formatter, a compiler or a renamed variable would alter. */
export const canonical = (tree: Node): unknown =>
  isFunction(tree) ? new Reader().function(tree, new Map()) : new Reader().read(tree, new Map());

const isFunction = (node: Node): node is FunctionNode => 'params' in node && 'body' in node;

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

const childrenOf = (node: Node): Node[] => Object.values(node).flat().filter(isNode);

/** The names that a pattern or a declaration binds. */
function namesIn(node: Node | null | undefined): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'AssignmentPattern':
      return namesIn(node.left);
    case 'ObjectProperty':
      return namesIn(node.value);
    case 'VariableDeclarator':
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return namesIn(node.id);
    case 'VariableDeclaration':
    case 'ObjectPattern':
    case 'ArrayPattern':
    case 'RestElement':
      return childrenOf(node).flatMap(namesIn);
    default:
      return [];
  }
}

/** A `var` reaches beyond its block, so it keeps its name. */
const declaredIn = (nodes: readonly Node[]): string[] =>
  nodes
    .filter((node) => node.type.endsWith('Declaration') && Reflect.get(node, 'kind') !== 'var')
    .flatMap(namesIn);

const mentionsThis = (node: Node): boolean =>
  node.type === 'ThisExpression' ||
  (node.type === 'Identifier' && node.name === 'arguments') ||
  childrenOf(node).some(mentionsThis);

/** The text that an expression always gives. esbuild joins such pieces. */
function textOf(node: Node): string | undefined {
  if (node.type === 'StringLiteral') return node.value;
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]!.value.cooked ?? undefined;
  if (node.type !== 'BinaryExpression' || node.operator !== '+') return undefined;
  const right = textOf(node.right);
  const left = right === undefined ? undefined : textOf(node.left);
  return left === undefined ? undefined : left + right;
}

/** Takes off what compilers put round a value: `(0, f)`, and esbuild's `__name(f, 'f')`. */
function unwrapped(node: Node): Node {
  if (node.type === 'SequenceExpression' && node.expressions.length === 2)
    return node.expressions[0]!.type === 'NumericLiteral' ? node.expressions[1]! : node;
  return isNaming(node) ? childrenOf(node)[1]! : node;
}

const isNaming = (node: Node): boolean =>
  node.type === 'CallExpression' &&
  node.callee.type === 'Identifier' &&
  /^__name\d*$/.test(node.callee.name) &&
  node.arguments.length === 2;

const doesNothing = (node: Node): boolean =>
  node.type === 'EmptyStatement' || (node.type === 'ExpressionStatement' && isNaming(node.expression));

class Reader {
  #names = 0;

  #within(outer: Scope, names: readonly string[]): Scope {
    return new Map([...outer, ...names.map((name) => [name, ++this.#names] as const)]);
  }

  function(node: FunctionNode, outer: Scope): unknown {
    // Its own name takes no number, so that a function is the same with a name and without.
    const own = node.type === 'FunctionExpression' && node.id ? [[node.id.name, -this.#names] as const] : [];
    const scope = this.#within(new Map([...outer, ...own]), node.params.flatMap(namesIn));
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

  read(given: Node, scope: Scope): unknown {
    const node = unwrapped(given);
    const text = textOf(node);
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
          object.type === 'Identifier' && !scope.has(object.name) && IMPORTED.test(object.name);
        if (!isModule || computed || property.type !== 'Identifier') break;
        // A default import is mostly named after its module, and must not pass for another module's.
        return property.name === 'default'
          ? object.name.replace(/^(?:_|import_)|(?:_js)?_1$/g, '')
          : property.name;
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
        return this.function(node, scope);
      case 'FunctionDeclaration':
        return [this.read(node.id!, scope), this.function(node, scope)];
      case 'ObjectMethod':
      case 'ClassMethod':
        return [node.kind, this.#key(node.key, node.computed, scope), this.function(node, scope)];
      case 'BlockStatement': {
        const inner = this.#within(scope, declaredIn(node.body));
        const statements = node.body
          .filter((each) => !doesNothing(each))
          .map((each) => this.read(each, inner));
        return statements.length === 1 ? statements[0] : statements;
      }
      case 'CatchClause':
        return this.#members(node, this.#within(scope, namesIn(node.param)));
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
        return this.#members(node, this.#within(scope, declaredIn(childrenOf(node))));
    }
    return this.#members(node, scope);
  }

  #key(key: Node, isComputed: boolean | null | undefined, scope: Scope): unknown {
    return key.type === 'Identifier' && !isComputed ? { text: key.name } : this.read(key, scope);
  }

  /** Sorted, and without empty members, so that another release of the parser gives the same. */
  #members(node: Node, scope: Scope): unknown {
    const read = (value: unknown): unknown => (isNode(value) ? this.read(value, scope) : value);
    return Object.entries(node)
      .filter(
        ([name, value]) => !POSITIONS.has(name) && name !== 'computed' && value != null && value !== false,
      )
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, value]: [string, unknown]) => {
        if (name === 'key' || name === 'property')
          return [name, this.#key(value as Node, 'computed' in node && node.computed, scope)];
        return [name, Array.isArray(value) ? value.map(read) : read(value)];
      });
  }
}
