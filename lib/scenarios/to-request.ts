import { isUtf8 } from 'node:buffer';
import { METHODS } from 'node:http';
import { Readable } from 'node:stream';
import { ANYTHING, checkOptions, RECORD, STRING, type Rules } from '../errors/check-options.js';
import { show } from '../errors/wording.js';
import { isRecord, toArray } from '../json/values.js';
import type { SendOptions } from './define-scenarios.js';
import type { Request } from './recording.js';

const RULES: Rules<SendOptions> = { headers: RECORD, body: ANYTHING, as: STRING };
const FORM = 'application/x-www-form-urlencoded';
const BOUNDARY = 'scenario-boundary-7MA4YWxkTrZu0gW';

type Payload = Pick<Request, 'body' | 'text' | 'latin1'> & { type?: string };

/** Reads the arguments of `send`. A whole URL gives only its host and path, since every request goes to the app. */
export async function toRequest(line: string, given: SendOptions | undefined): Promise<Request> {
  const [, verb = '', host, target] = /^(\S+) +(?:https?:\/\/([^/?#]+))?(\/[^#]*)/is.exec(String(line)) ?? [];
  const method = verb.toUpperCase();
  if (!target || !METHODS.includes(method))
    throw new TypeError(`send() takes a method and a path, such as 'GET /api/posts', not ${show(line)}.`);
  const options = checkOptions('send()', given ?? {}, RULES);
  const own = lowerCased(options.headers ?? {});
  const { type, ...payload } = await payloadOf(options.body, own['content-type']);
  const headers = { ...(host && { host }), ...own, ...(type && { 'content-type': type }) };
  const path = target.replace(/[^!-~]+/g, encodeURIComponent);
  return { method, path, ...(options.as != null && { as: options.as }), headers, ...payload };
}

export const lowerCased = (headers: Readonly<Record<string, string | undefined>>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value == null ? [] : [[name.toLowerCase(), String(value)]],
    ),
  );

async function payloadOf(body: unknown, type: string | undefined): Promise<Payload> {
  if (body === undefined) return {};
  if (typeof body === 'string') return { text: body, type: type ?? 'text/plain; charset=utf-8' };
  if (body instanceof URLSearchParams) return { text: String(body), type: type ?? FORM };
  if (body instanceof FormData) return multipartOf(body);
  if (body instanceof Blob || body instanceof ArrayBuffer || body instanceof Uint8Array) {
    const bytes = Buffer.from(await new Response(body as Blob).arrayBuffer());
    const own = body instanceof Blob ? body.type : '';
    return { ...textOrBytes(bytes), type: type ?? (own || 'application/octet-stream') };
  }
  if (type?.startsWith(FORM) && isRecord(body)) return { text: formOf(body) };
  const json: string | undefined = JSON.stringify(body);
  if (json === undefined || body instanceof Readable)
    throw new TypeError(`send() cannot store the body ${show(body)}. Use JSON data, text, bytes or a form.`);
  return { body: JSON.parse(json), type: type ?? 'application/json' };
}

function formOf(fields: Record<string, unknown>): string {
  const form = new URLSearchParams();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of toArray(values)) {
      if (typeof value === 'object')
        throw new TypeError(
          `send() cannot put ${show(value)} in a form. Use a flat name, such as "${name}[key]".`,
        );
      form.append(name, value as string);
    }
  }
  return String(form);
}

/** The boundary is a fixed one, so that two runs send the same bytes. */
async function multipartOf(form: FormData): Promise<Payload> {
  const encoded = new Response(form);
  const random = encoded.headers.get('content-type')!.split('boundary=')[1]!;
  const text = Buffer.from(await encoded.arrayBuffer()).toString('latin1');
  const bytes = Buffer.from(text.replaceAll(random, BOUNDARY), 'latin1');
  return { ...textOrBytes(bytes), type: `multipart/form-data; boundary=${BOUNDARY}` };
}

const textOrBytes = (bytes: Buffer): Payload =>
  isUtf8(bytes) ? { text: bytes.toString() } : { latin1: bytes.toString('latin1') };
