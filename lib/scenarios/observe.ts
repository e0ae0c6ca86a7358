import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isRecord, toArray } from '../json/values.js';
import type { Reply } from './loopback.js';
import type { Observed, Place } from './recording.js';

/** They describe the transport, or the life of a version, which moves on with no fault of the app's. */
const UNCOMPARED_HEADERS = new Set([
  ...['date', 'etag', 'content-length', 'content-encoding', 'transfer-encoding', 'connection', 'keep-alive'],
  ...['age', 'server-timing', 'x-response-time', 'x-runtime'],
  ...['deprecation', 'sunset', 'api-supported-versions', 'api-deprecated-versions'],
]);
const LIFECYCLE_LINKS = new Set(['deprecation', 'sunset', 'successor-version']);
const VERSION_LISTS = new Set(['supportedVersions', 'availableVersions']);
/** Their order means nothing, and one more item is an addition. */
const SETS = /^(?:vary|allow|access-control-(?:allow|expose)-(?:headers|methods))$/;
const PROSE = new Set(['title', 'detail', 'message']);

/** The part of an answer that a client can rely on. */
export function observe({ status, headers, content }: Reply, isRouted: boolean): Observed {
  // Who answers for an unknown path, and how, changes as soon as another version has that path.
  if (status === 404 && !isRouted) return { status };
  const head = { status, headers: observeHeaders(headers) };
  if (content.kind === 'empty') return head;
  if (content.kind === 'text') return { ...head, text: content.value };
  if (content.kind === 'bytes')
    return { ...head, sha256: createHash('sha256').update(content.value).digest('hex') };
  return { ...head, body: status >= 400 ? withoutVersionLists(content.value) : content.value };
}

/** Whether a place holds words for people, or a countdown. It has to be there, with its type. */
export function isUncompared({ status }: Observed, place: Place): boolean {
  if (place[0] === 'text') return status >= 300;
  if (place[0] === 'body') return status >= 400 && PROSE.has(String(place.at(-1)));
  const name = String(place[1]);
  return /^(?:x-)?rate-?limit(?:-reset)?$/.test(name) || (name === 'retry-after' && status === 429);
}

function withoutVersionLists(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutVersionLists);
  if (!isRecord(value)) return value;
  const kept = Object.entries(value).filter(([key]) => !VERSION_LISTS.has(key));
  return Object.fromEntries(kept.map(([key, member]) => [key, withoutVersionLists(member)]));
}

function observeHeaders(headers: IncomingHttpHeaders): Record<string, unknown> {
  const entries = Object.keys(headers)
    .filter((name) => !UNCOMPARED_HEADERS.has(name))
    .sort()
    .map((name) => [name, observeHeader(name, toArray(headers[name]))] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function observeHeader(name: string, values: readonly string[]): unknown {
  if (name === 'set-cookie') return Object.fromEntries(values.map(cookieOf));
  const text = values.join(', ');
  if (name === 'link') return linksOf(text);
  if (!SETS.test(name)) return text;
  const items = text.toLowerCase().match(/[^\s,]+/g) ?? [];
  return Object.fromEntries(items.sort().map((item) => [item, true]));
}

function cookieOf(line: string): [name: string, cookie: object] {
  const [pair, ...attributes] = line.split(';').map((part) => /^\s*([^=]*)(?:=(.*))?$/s.exec(part)!);
  const named = attributes.map(([, name, value]) => [name!.toLowerCase(), value ?? true] as const);
  return [pair![1]!, { value: pair![2] ?? '', ...Object.fromEntries(named) }];
}

/** The targets by relation. */
function linksOf(text: string): unknown {
  const entries = [...text.matchAll(/<([^>]*)>([^<]*)/g)];
  if (entries.length === 0) return text;
  const links = new Map<string, string>();
  for (const [, target, parameters] of entries) {
    const [, quoted, bare] = /\brel=(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters!) ?? [];
    const relation = quoted ?? bare ?? '';
    if (!LIFECYCLE_LINKS.has(relation))
      links.set(relation, [...toArray(links.get(relation)), target].join(' '));
  }
  return links.size > 0 ? Object.fromEntries(links) : undefined;
}
