// URL-encoded forms: the options for `qs`, which parses them, and the checks on its result.
import type { KoaBodyOptions } from '../../dsl/options.js';
import { ApiError } from '../../errors/api-error.js';
import { isRecord } from '../../json/values.js';
import { NUMBERED } from '../../symbols.js';
import { unsupportedMediaType } from './body-types.js';

interface FormOptions {
  parameterLimit?: number;
  allowSparse?: boolean;
}

const MAX_FIELDS = 1000;
/** Below this, `koa-body` reads numbered keys as an array, whatever their gaps. */
const SMALL_INDEX = 20;

/** The options for `qs`, which by default silently drops or garbles what it cannot read. */
export function buildFormOptions({ queryString }: KoaBodyOptions, encoding: string): object {
  const { parameterLimit = MAX_FIELDS } = (queryString ?? {}) as FormOptions;
  return {
    depth: 32,
    strictDepth: true,
    allowPrototypes: true,
    allowSparse: true,
    // This limits both an array's length and its highest index. Past it, the keys stay object keys.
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
      throw unsupportedMediaType(
        'The form has escapes that are not UTF-8. Send UTF-8, or declare its charset in Content-Type.',
      );
    }
  });
}

/** Refuses a form that `qs` truncated, and decides which numbered keys are arrays. */
export function finishForm(form: unknown, raw: string, { queryString }: KoaBodyOptions): void {
  const { parameterLimit = MAX_FIELDS, allowSparse } = (queryString ?? {}) as FormOptions;
  if (raw.split('&').length > parameterLimit) {
    throw new ApiError(400, `The form is over the limit of ${parameterLimit} fields. Send fewer.`, {
      code: 'invalid_body',
    });
  }
  if (!allowSparse) resolveSparseArrays(form);
}

/**
 * Closes the gaps in sparse arrays. One with large indices becomes an object instead, since in `qty[42]` and
 * `qty[507]` the numbers are ids.
 */
function resolveSparseArrays(value: unknown): unknown {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  const properties = value as Record<string, unknown>;
  const keys = Object.keys(properties);
  for (const key of keys) properties[key] = resolveSparseArrays(properties[key]);
  if (!Array.isArray(value) || keys.length === value.length) return value;

  const numbered = { ...properties };
  const countsFromOne = keys[0] === '1' && keys.length === value.length - 1;
  if (value.length > SMALL_INDEX && !countsFromOne) return numbered;
  return Object.defineProperty(Object.values(numbered), NUMBERED, { value: numbered });
}
