// Recognises a function that only reads a property, so that `(row) => row.name` counts as the source `name`.
import type { Function as FunctionNode, Node } from '@babel/types';
import { parseFunction } from '../../payloads/parse-function.js';

const cache = new WeakMap<object, string | undefined>();

/** Such as `author/name` for `(row) => row.author.name`, and an empty string for `(row) => row`. */
export function findAccessedPath(fn: (...args: never[]) => unknown): string | undefined {
  if (!cache.has(fn)) {
    const tree = parseFunction(fn);
    cache.set(fn, tree && 'params' in tree && 'body' in tree ? readFunction(tree)?.join('/') : undefined);
  }
  return cache.get(fn);
}

function readFunction({ params: [row], body, async, generator }: FunctionNode): string[] | undefined {
  if (!row || async || generator) return undefined;
  if (body.type !== 'BlockStatement') return readExpression(body, row);
  const [first] = body.body;
  return first?.type === 'ReturnStatement' && first.argument
    ? readExpression(first.argument, row)
    : undefined;
}

function readExpression(node: Node, row: Node): string[] | undefined {
  if (node.type === 'Identifier') return findInPattern(row, node.name);
  if (node.type !== 'MemberExpression' && node.type !== 'OptionalMemberExpression') return undefined;
  const [outer, key] = [readExpression(node.object, row), readKey(node.property, node.computed)];
  return outer && key !== undefined ? [...outer, key] : undefined;
}

/** The path that a parameter, which may be destructured, binds to a name. */
function findInPattern(pattern: Node, name: string): string[] | undefined {
  if (pattern.type === 'Identifier') return pattern.name === name ? [] : undefined;
  for (const property of pattern.type === 'ObjectPattern' ? pattern.properties : []) {
    if (property.type !== 'ObjectProperty') continue;
    const [key, inner] = [readKey(property.key, property.computed), findInPattern(property.value, name)];
    if (key !== undefined && inner) return [key, ...inner];
  }
  return undefined;
}

function readKey(key: Node, isComputed: boolean): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}
