import { createHash } from 'node:crypto';
import { remember } from '../json/values.js';
import { getSource, parseFunction, type AnyFunction } from '../payloads/parse-function.js';
import { canonicalize } from './canonical-code.js';

const cache = new WeakMap<AnyFunction, string>();

/**
 * A short hash of a function's own code. It ignores layout, the names of local variables, and how the
 * function was compiled.
 */
export function computeFingerprint(fn: AnyFunction): string {
  return remember(cache, fn, () => {
    const tree = parseFunction(fn);
    const text = tree ? JSON.stringify(canonicalize(tree)) : `${fn.name} ${getSource(fn)}`;
    return createHash('sha256').update(text).digest('hex').slice(0, 8);
  });
}
