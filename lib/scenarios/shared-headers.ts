// A snapshot stores once the headers that most of its responses share, so that editing one changes one line.
import { isDeepStrictEqual } from 'node:util';
import { sortEntries } from '../json/ordering.js';
import { getOwn } from '../json/value-path.js';
import { isRecord, remember } from '../json/values.js';
import { parseRecordings, type ExchangesByScenario } from './recording-format.js';

/** Its value is an object, and a scenario's is an array, so the two cannot be confused. */
const SHARED_KEY = '$headers';
const MIN_RESPONSES = 3;

type Headers = Readonly<Record<string, unknown>>;

/** Returns what a snapshot stores under `scenarios`. A response that lacks a shared header has `null` for it. */
export function packRecordings(recordings: ExchangesByScenario | undefined): unknown {
  if (!recordings || Object.hasOwn(recordings, SHARED_KEY)) return recordings;
  const shared = findSharedHeaders(recordings);
  if (Object.keys(shared).length === 0) return recordings;
  const absent = Object.fromEntries(Object.keys(shared).map((name) => [name, null]));
  const packed = mapHeaders(recordings, (own) =>
    Object.entries({ ...absent, ...own }).filter(
      ([name, value]) => !isDeepStrictEqual(value, getOwn(shared, name)),
    ),
  );
  return { [SHARED_KEY]: shared, ...packed };
}

/** Reads a snapshot's `scenarios`, and gives each response all its headers. */
export function unpackRecordings(stored: unknown, version: string): ExchangesByScenario {
  if (!isRecord(stored)) return parseRecordings(stored, version);
  const { [SHARED_KEY]: shared, ...recordings } = stored;
  if (!isRecord(shared)) return parseRecordings(stored, version);
  return mapHeaders(parseRecordings(recordings, version), (own) =>
    Object.entries({ ...shared, ...own }).filter(([, value]) => value !== null),
  );
}

/** The commonest value of each header, if more responses have that value than lack the header. */
function findSharedHeaders(recordings: ExchangesByScenario): Headers {
  const responses = Object.values(recordings)
    .flat()
    .map(({ response }) => response.headers)
    .filter(isRecord);
  const valuesByName = new Map<string, string[]>();
  for (const [name, value] of responses.flatMap((headers) => Object.entries(headers)))
    remember(valuesByName, name, () => []).push(JSON.stringify(value));

  const shared = sortEntries(valuesByName).flatMap(([name, values]): [string, unknown][] => {
    const [json, count] = findCommonest(values);
    const lacking = responses.length - values.length;
    return count >= MIN_RESPONSES && count > lacking ? [[name, JSON.parse(json)]] : [];
  });
  return Object.fromEntries(shared);
}

function findCommonest(values: readonly string[]): [value: string, count: number] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best));
}

/** A response that is recorded by its status alone has no headers, and gets none. */
function mapHeaders(
  recordings: ExchangesByScenario,
  convert: (headers: Headers) => [string, unknown][],
): ExchangesByScenario {
  const entries = Object.entries(recordings).map(([name, exchanges]) => {
    const converted = exchanges.map((exchange) => {
      const { response } = exchange;
      if (!isRecord(response.headers)) return exchange;
      const headers = Object.fromEntries(sortEntries(convert(response.headers)));
      return { ...exchange, response: { ...response, headers } };
    });
    return [name, converted] as const;
  });
  return Object.fromEntries(entries);
}
