import { readFile } from 'node:fs/promises';
import Module from 'node:module';
import path from 'node:path';
import type { Context, Middleware } from 'koa';
import { checkOptions, BOOLEAN, STRING } from '../errors/check-options.js';
import { acceptFor } from '../negotiation/negotiator.js';
import { versionInHost } from '../negotiation/strategies.js';
import { diffTables, type Diff } from '../diff/diff.js';
import { requireBoot } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { RouteSet } from '../route-set/route-set.js';
import { localPath, mountPrefix } from '../serving/locations.js';
import type { VersionTable } from '../table/tables.js';
import { remember } from '../json/values.js';
import { describeEnding, isEnding, isRetired } from '../versions/lifecycle.js';
import { PAGE_SCRIPT, PAGE_STYLE, renderPage } from './docs-page.js';
import { buildDocument, getTitle, type OpenApiDocument } from './document.js';
import { strategyOf } from './operation-writer.js';

/** Options of `apiDocs`. */
export interface ApiDocsOptions {
  /** Where the page is served. Defaults to `'/docs'`. */
  path?: string;
  /** An API's namespace. Defaults to the first API. */
  api?: string;
  /** Shows named and flavoured versions too. */
  allVersions?: boolean;
}

const POLICY =
  "default-src 'self'; connect-src *; img-src 'self' data:; style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'none'";
const SWAGGER_FILES = ['swagger-ui.css', 'swagger-ui-bundle.js'];

/**
 * Serves a page for browsing and trying each version, and each version's document at `/docs/<version>.json`.
 *
 * @example
 * app.use(apiDocs(routes));
 */
export function apiDocs(routes: RouteSet, options: ApiDocsOptions = {}): Middleware {
  const boot = requireBoot(routes);
  const {
    path: given,
    api,
    allVersions,
  } = checkOptions<ApiDocsOptions>('apiDocs()', options, { path: STRING, api: STRING, allVersions: BOOLEAN });
  const base = localPath(given ?? '/docs').replace(/\/$/, '');
  const chosen = boot.draft.getTables({ api })[0]?.api;
  let docs: Docs | undefined;

  return async function apiDocs(ctx, next) {
    const reads = ctx.method === 'GET' || ctx.method === 'HEAD';
    if (!reads || (ctx.path !== base && !ctx.path.startsWith(`${base}/`))) return next() as Promise<void>;
    const engine = await boot.ready();
    docs ??= new Docs(
      engine,
      engine
        .getTables({ api })
        .filter((table) => table.api === chosen && (allVersions || table.version.plain)),
    );
    if (!(await docs.serve(ctx, base, ctx.path.slice(base.length + 1)))) await next();
  };
}

class Docs {
  readonly #swaggerFolder = findSwaggerUi();
  readonly #files = new Map<string, string | Promise<Buffer>>([
    ['page.js', PAGE_SCRIPT],
    ['page.css', PAGE_STYLE],
  ]);
  readonly #documents = new Map<VersionTable, OpenApiDocument>();
  readonly #diffs = new Map<VersionTable, Diff>();

  constructor(
    readonly engine: Engine,
    readonly tables: readonly VersionTable[],
  ) {}

  /** Gives false when the file is none of ours. */
  async serve(ctx: Context, base: string, file: string): Promise<boolean> {
    if (this.#swaggerFolder && SWAGGER_FILES.includes(file) && !this.#files.has(file))
      this.#files.set(file, readFile(path.join(this.#swaggerFolder, file)));
    if (this.#files.has(file)) {
      ctx.type = path.extname(file);
      ctx.set('Cache-Control', 'max-age=3600');
      ctx.body = await this.#files.get(file);
      return true;
    }
    const table =
      file === ''
        ? this.#find(new URLSearchParams(ctx.querystring).get('version') ?? 'latest')
        : file.endsWith('.json') && this.#find(file.slice(0, -5));
    if (!table) return false;
    if (file === '') ctx.set('Content-Security-Policy', POLICY);
    ctx.body = file === '' ? this.#page(table, mountPrefix(ctx) + base) : this.#document(table, ctx);
    return true;
  }

  #find(text: string): VersionTable | undefined {
    return this.tables.find(({ api, version }) => api.versions.read(text) === version);
  }

  #document(table: VersionTable, ctx: Context): OpenApiDocument {
    const document = remember(this.#documents, table, () => buildDocument(this.engine, table));
    if (this.engine.drawn.openapi.servers) return document;
    const named = versionInHost(ctx.hostname, table.api.versions);
    const host = ctx.host.slice(named ? named.length + 1 : 0);
    const origin =
      strategyOf(table) === 'subdomain' || (named && table.api.versionFrom.subdomain)
        ? `${ctx.protocol}://${table.version.segment}.${host}`
        : '';
    return { ...document, servers: [{ url: origin + localPath(mountPrefix(ctx)) }] };
  }

  #page(table: VersionTable, base: string): string {
    const { api, version } = table;
    const previous = this.tables.find((other) => other.version === api.versions.lineage(version)[1]);
    if (previous && !this.#diffs.has(table)) this.#diffs.set(table, diffTables(this.engine, previous, table));
    const noteOn = (other: VersionTable): string => {
      const { lifecycle } = api.declared(other.version);
      if (isEnding(lifecycle))
        return isRetired(lifecycle, this.engine.drawn.settings.now) ? ' (retired)' : ' (deprecated)';
      return other.version === api.versions.default ? ' (default)' : '';
    };
    return renderPage({
      title: getTitle(this.engine, table),
      base: base && localPath(base),
      version: version.label,
      versions: this.tables
        .toReversed()
        .map((other) => ({ label: other.version.label, note: noteOn(other) })),
      notice: describeEnding(`Version ${version.label}`, api.declared(version).lifecycle),
      changes: this.#diffs.get(table),
      accept: strategyOf(table) === 'accept' ? acceptFor(api, version) : undefined,
      hasSwaggerUi: this.#swaggerFolder !== undefined,
    });
  }
}

function findSwaggerUi(): string | undefined {
  // In a CommonJS bundle, import.meta.url is missing or names the place where it was built.
  const bundle = typeof __filename === 'string' ? [__filename] : [];
  for (const here of [import.meta.url, ...bundle]) {
    try {
      return path.dirname(Module.createRequire(here).resolve('swagger-ui-dist/package.json'));
    } catch {
      continue;
    }
  }
  return undefined;
}
