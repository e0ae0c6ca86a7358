import { createHash } from 'node:crypto';
import type * as Parser from '@babel/parser';
import type { Node } from '@babel/types';
import { remember } from '../json/values.js';
import { canonical } from './canonical-code.js';
import requireParser from './require-parser.cjs';

type Code = (...args: never[]) => unknown;

const known = new WeakMap<Code, string>();

/** A short hash of a function's own code. Layout, the names that it declares and the way it was compiled do not count. */
export function computeFingerprint(fn: Code): string {
  return remember(known, fn, () => {
    const tree = treeOf(sourceOf(fn));
    const text = tree ? JSON.stringify(canonical(tree)) : `${fn.name} ${sourceOf(fn)}`;
    return createHash('sha256').update(text).digest('hex').slice(0, 8);
  });
}

const sourceOf = (fn: Code): string => Function.prototype.toString.call(fn);

/** A built-in or bound function has no code to parse. */
function treeOf(source: string): Node | undefined {
  const { parseExpression } = requireParser() as typeof Parser;
  // Out of its class or module, `super`, a private name or `import.meta` is an error, but one that leaves a tree.
  const options = { errorRecovery: true, attachComment: false };
  for (const isMethod of [false, true]) {
    try {
      const tree = parseExpression(isMethod ? `class { ${source} }` : source, options);
      if (isMethod && tree.type === 'ClassExpression') return tree.body.body[0];
      // A method that is called `async` or `function` can read as something else.
      if (/Function|Class/.test(tree.type)) return tree;
    } catch {
      continue;
    }
  }
  return undefined;
}
