// What a contract's `produces` does to a request: it chooses `ctx.state.format`, and the body's default media type.
import type { Context, Middleware } from 'koa';
import mime from 'mime-types';
import { JSON_TYPE } from '../../controllers/json-body.js';
import { isJsonBody, remember, toArray } from '../../json/values.js';
import { AcceptReader } from '../../negotiation/accept-reader.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import type { Contract } from '../../payloads/contract.js';
import type { Table } from '../../table/tables.js';
import { isJsonType, isSerializedJson, markNotJson } from '../responses/unconverted-json.js';

interface ProducedType {
  /** As the contract has it. */
  readonly declared: string;
  /** In lower case, with no parameters. */
  readonly type: string;
  /** The values of `ctx.state.format` that stand for it: its file extensions, or else its subtype. */
  readonly formats: readonly string[];
}

const isWildcard = (type: string): boolean => type.endsWith('/*');

function toProducedType(declared: string): ProducedType {
  const type = declared.split(';')[0]!.trim().toLowerCase();
  if (isWildcard(type)) return { declared, type, formats: [] };
  return { declared, type, formats: mime.extensions[type] ?? [type.split('/')[1]!] };
}

const PRESENTED_JSON = toProducedType('application/json');
const producedTypes = new WeakMap<Contract, readonly ProducedType[]>();

const listProducedTypes = (contract: Contract): readonly ProducedType[] =>
  remember(producedTypes, contract, () => toArray(contract.produces).map(toProducedType));

const covers = (range: string, type: string): boolean =>
  range === type || range === '*/*' || (isWildcard(range) && type.startsWith(range.slice(0, -1)));

/** The option that `Accept` prefers. Among those that one wildcard covers, it is the first. */
function findAccepted(ctx: Context, options: readonly ProducedType[]): ProducedType | undefined {
  const ranges = parseMediaRanges(ctx.get('accept') || '*/*');
  const allowed = options.filter(({ type }) => !ranges.some((range) => range.q === 0 && range.type === type));
  const preferred = ranges
    .filter(({ q }) => q > 0)
    .sort((a, b) => b.q - a.q || Number(isWildcard(a.type)) - Number(isWildcard(b.type)));
  for (const { type: range } of preferred) {
    // An API's JSON also goes by its vendor type.
    const isVendorJson = /^application\/vnd\..*\+json$/.test(range);
    const option =
      allowed.find(({ type }) => covers(range, type)) ??
      allowed.find(({ type }) => isVendorJson && type === PRESENTED_JSON.type);
    if (option) return option;
  }
  return undefined;
}

/**
 * Returns middleware that sets `ctx.state.format` to the contract's type that the client prefers. It has to run first,
 * so that a guard sees the same format as the action.
 */
export function createFormatChooser(contract: Contract, table: Table): Middleware {
  const produced = listProducedTypes(contract);
  checkAcceptable(produced, table);
  const hasJson = Boolean(contract.response ?? contract.responses?.[contract.status ?? 200]);
  const concrete = produced.filter(({ type }) => !isWildcard(type));
  const options = hasJson ? [PRESENTED_JSON, ...concrete] : concrete;

  return function chooseFormat(ctx, next) {
    // The path's ending, or the route's default format, takes precedence over Accept.
    if ((ctx.params as { format?: unknown }).format !== undefined) return next();
    if (options.length > 1) ctx.vary('Accept');
    const chosen = findAccepted(ctx, options) ?? options[0];
    const isChange =
      chosen && chosen !== PRESENTED_JSON && !chosen.formats.includes(String(ctx.state.format));
    if (isChange) ctx.state.format = chosen.formats[0]!;
    return next();
  };
}

/** A request's version is chosen before its route, so a type that negotiation refuses would never reach the action. */
function checkAcceptable(produced: readonly ProducedType[], { api, formats }: Table): void {
  if (!api?.versionFrom.accept) return;
  const reader = new AcceptReader('accept', api.versions, formats, api.options.vendorString);
  for (const { declared, type } of produced) {
    const { acceptable, versioned } = reader.read(declared);
    if (acceptable && versioned.length === 0) continue;
    const format = mime.extension(type) || type.split('+')[1];
    const [problem, fix] = versioned.length
      ? ['be read as a version', 'Use a type that names no version.']
      : ['be refused with 406', `Add '${format}' to the "formats" of draw().`];
    throw new TypeError(`its contract produces "${declared}", but in Accept that would ${problem}. ${fix}`);
  }
}

/** Gives a successful action's body one of the contract's types, unless the action chose a type itself. */
export function setProducedType(ctx: Context, contract: Contract, body: unknown, status: number): void {
  const isBody = typeof body === 'string' || (typeof body === 'object' && body !== null);
  if (!isBody || ctx.headerSent) return;
  const isMainSuccess =
    status === (contract.status ?? 200) || (status < 300 && !contract.responses?.[status]);
  if (!isMainSuccess) {
    // A returned string would otherwise get the type of `ctx.state.format`.
    if (typeof body === 'string' && !ctx.type) ctx.type = guessKoaType(body);
    return;
  }
  if (isJsonBody(body)) setJsonType(ctx, listProducedTypes(contract));
  else setOtherType(ctx, listProducedTypes(contract), body);
}

/** The type that `ctx.state.format` stands for. Two types may share a format, as those of XML do. */
function findChosen(ctx: Context, produced: readonly ProducedType[]): ProducedType | undefined {
  const inFormat = produced.filter(({ formats }) => formats.includes(String(ctx.state.format)));
  return findAccepted(ctx, inFormat) ?? inFormat[0];
}

/** For a type such as `application/geo+json`. */
function setJsonType(ctx: Context, produced: readonly ProducedType[]): void {
  const chosen = findChosen(ctx, produced);
  if (!chosen || chosen.type === PRESENTED_JSON.type || !isJsonType(chosen.type)) return;
  // A body that the action returned is not set yet, and so has no type.
  if (ctx.type === PRESENTED_JSON.type) ctx.type = chosen.declared;
  else (ctx as { [JSON_TYPE]?: string })[JSON_TYPE] = chosen.declared;
}

function setOtherType(ctx: Context, produced: readonly ProducedType[], body: unknown): void {
  const hasProducedType = (): boolean => produced.some(({ type }) => covers(type, ctx.type.toLowerCase()));
  if (!ctx.type || (ctx.type === guessKoaType(body) && !hasProducedType())) {
    let chosen = findChosen(ctx, produced);
    // The client did not ask for it, so the action chose by something else, such as a query parameter.
    if (ctx.state.format === 'json' && !isSerializedJson(ctx, body))
      chosen ??= produced.find(({ type }) => !isWildcard(type) && !isJsonType(type));
    if (chosen) ctx.type = chosen.declared;
  }
  if (ctx.type && hasProducedType() && !isJsonType(ctx.type)) markNotJson(ctx);
}

/** The type that Koa gives a body which has none. */
function guessKoaType(body: unknown): string {
  if (typeof body !== 'string') return 'application/octet-stream';
  return /^\s*</.test(body) ? 'text/html' : 'text/plain';
}
