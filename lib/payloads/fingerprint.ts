import { createHash } from 'node:crypto';

/** A string, a comment, a name or a number, or any other character. */
const TOKEN = /(["'`])(?:\\.|(?!\1)[^\\])*\1|\/\/[^\n]*|\/\*.*?\*\/|\\.|[\w$]+|\S/gs;
/** How compilers write an imported name: `(0, _money.toCents)`, `import_money.toCents`. */
const IMPORTED =
  /\(0,\s*(?:_|import_)[\w$]+\.([\w$]+)\)|(?<![\w$.])(?:_[A-Za-z]|import_)[\w$]*\.(?=[A-Za-z_$])/g;

/** A short hash of a function's code. Layout, comments, quotes and where its imports come from do not count. */
export function fingerprintOf(fn: (...args: never[]) => unknown): string {
  const source = Function.prototype.toString.call(fn).replace(IMPORTED, '$1');
  const tokens = (source.match(TOKEN) ?? []).filter((token) => !/^(?:\/[/*]|;$)/.test(token));
  const code = tokens
    .map((token) => (/^["']./s.test(token) ? `"${token.slice(1, -1).replace(/\\(?=["'])/g, '')}"` : token))
    .join(' ')
    .replace(/, (?=[)\]}])/g, '')
    .replace(/\( ([\w$]+) \) = >/g, '$1 = >');
  return createHash('sha256').update(code).digest('hex').slice(0, 8);
}
