import type { KoaBodyOptions } from '../../dsl/options.js';
import { ApiError } from '../../errors/api-error.js';
import { isRecord } from '../../json/values.js';
import { NUMBERED } from '../../symbols.js';
import { unsupported } from './body-types.js';

interface FormOptions {
  parameterLimit?: number;
  allowSparse?: boolean;
}

const MAX_FIELDS = 1000;
/** Below this, `koa-body` reads numbered keys as a list whatever their gaps. */
const SMALL_INDEX = 20;

/** The options for `qs`, which left alone drops or garbles what it cannot read, without a word. */
export function formOptions({ queryString }: KoaBodyOptions, encoding: string): object {
  const { parameterLimit = MAX_FIELDS } = (queryString ?? {}) as FormOptions;
  return {
    depth: 32,
    strictDepth: true,
    allowPrototypes: true,
    allowSparse: true,
    // It is a count and the highest index at once. Past it, keys are kept as they are.
    arrayLimit: Math.min(parameterLimit, 100 * MAX_FIELDS),
    decoder: decodeEscapes,
    ...queryString,
    ...(encoding === 'windows-1252' && { charset: 'iso-8859-1' }),
  };
}

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** As in browsers, a percent sign that starts no escape is itself, and Latin-1 means windows-1252. */
function decodeEscapes(text: string, _: unknown, charset: string): string {
  return text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    // Unless it streams, Node 20 decodes this as ISO-8859-1.
    if (charset !== 'utf-8') return new TextDecoder('windows-1252').decode(bytes, { stream: true });
    try {
      return UTF8.decode(bytes);
    } catch {
      throw unsupported(
        'The form has escapes that are not UTF-8. Send UTF-8, or declare its charset in Content-Type.',
      );
    }
  });
}

/** Refuses a form that was cut short, and settles which numbered keys are lists. */
export function finishForm(form: unknown, raw: string, { queryString }: KoaBodyOptions): void {
  const { parameterLimit = MAX_FIELDS, allowSparse } = (queryString ?? {}) as FormOptions;
  if (raw.split('&').length > parameterLimit) {
    throw new ApiError(400, `The form is over the limit of ${parameterLimit} fields. Send fewer.`, {
      code: 'invalid_body',
    });
  }
  if (!allowSparse) settleLists(form);
}

/** `qty[42]` and `qty[507]` are ids, which closing the gaps would lose. */
function settleLists(value: unknown): unknown {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  const members = value as Record<string, unknown>;
  const keys = Object.keys(members);
  for (const key of keys) members[key] = settleLists(members[key]);
  if (!Array.isArray(value) || keys.length === value.length) return value;

  const numbered = { ...members };
  const countsFromOne = keys[0] === '1' && keys.length === value.length - 1;
  if (value.length > SMALL_INDEX && !countsFromOne) return numbered;
  return Object.defineProperty(Object.values(numbered), NUMBERED, { value: numbered });
}
