import { isRecord } from './errors/check-options.js';

/** Whether a body is JSON data, rather than text, bytes or a stream. */
export function isData(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false;
  if (Array.isArray(body) || isRecord(body)) return true;
  return !(
    ArrayBuffer.isView(body) ||
    typeof Reflect.get(body, 'pipe') === 'function' ||
    body instanceof ReadableStream ||
    body instanceof Blob ||
    body instanceof Response
  );
}
