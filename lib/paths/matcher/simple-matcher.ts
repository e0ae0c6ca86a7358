import type { Matcher, RawParams } from './path-matcher.js';
import { hasAt, type PathNode } from '../path-syntax.js';

const DOT = 46;

/**
 * Matches the usual pattern in one pass: text, unconstrained parameters that run to the end of
 * their segment, and perhaps an optional format. Returns undefined for any other pattern.
 */
export function compileSimpleMatcher(nodes: readonly PathNode[], takesFormat: boolean): Matcher | undefined {
  // The text before the first parameter, and then the text after each.
  const texts = [''];
  const names: string[] = [];
  for (const node of nodes) {
    if (node.kind === 'text' && (names.length === 0 || node.text.startsWith('/'))) {
      texts[names.length] = node.text;
    } else if (node.kind === 'param' && texts[names.length]) {
      names.push(node.name);
      texts.push('');
    } else return undefined;
  }
  const [first = '', ...following] = texts;

  return (path, endings) => {
    if (!hasAt(path, first, 0)) return undefined;
    const params: RawParams = {};
    let at = first.length;
    for (let i = 0; i < names.length; i++) {
      const text = following[i]!;
      let end = path.indexOf('/', at);
      if (end < 0) end = takesFormat ? findEndingStart(path, at, endings) : path.length;
      if (end === at || (text !== '' && !hasAt(path, text, end))) return undefined;
      params[names[i]!] = path.slice(at, end);
      at = end + text.length;
    }
    if (at === path.length) return params;
    const ending = path.slice(at + 1);
    if (!takesFormat || path.charCodeAt(at) !== DOT || !endings.includes(ending)) return undefined;
    params.format = ending;
    return params;
  };
}

function findEndingStart(path: string, start: number, endings: readonly string[]): number {
  for (const ending of endings) {
    const dot = path.length - ending.length - 1;
    if (dot > start && path.charCodeAt(dot) === DOT && path.endsWith(ending)) return dot;
  }
  return path.length;
}
