import { formatList } from '../errors/wording.js';
import { listVersionExamples } from '../negotiation/negotiator.js';
import { Definitions, type JsonSchema } from '../json-schema/definitions.js';
import { buildOperations, shapeOfTemplate, buildWebhooks, type Operation } from '../operations/operations.js';
import { requireBoot } from '../route-set/boot.js';
import type { Engine } from '../route-set/engine.js';
import type { OpenApiOptions } from '../route-set/openapi-options.js';
import type { RouteSet } from '../route-set/route-set.js';
import type { VersionTable } from '../table/tables.js';
import { describeEnding } from '../versions/lifecycle.js';
import type { VersionLike } from '../versions/version.js';
import { OperationWriter, strategyOf, withoutAbsent, type Json } from './operation-writer.js';

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; description: string };
  servers?: OpenApiOptions['servers'];
  paths: Record<string, Record<string, Json>>;
  webhooks?: Record<string, Record<string, Json>>;
  components: { schemas: Record<string, JsonSchema>; securitySchemes?: OpenApiOptions['securitySchemes'] };
}

const METHODS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE'];

/**
 * One version's OpenAPI 3.1 document. The options go over those given to `draw` as `openapi`.
 *
 * @example
 * const document = await openapi(routes, 2, { servers: [{ url: 'https://api.example.com' }] });
 */
export async function openapi(
  routes: RouteSet,
  version: VersionLike,
  options: OpenApiOptions & { api?: string } = {},
): Promise<OpenApiDocument> {
  const engine = await requireBoot(routes).ready();
  return buildDocument(engine, engine.getTable({ version, api: options.api }), options);
}

export const getTitle = ({ drawn: { openapi: options } }: Engine, { api }: VersionTable): string =>
  options.title ?? (api.options.vendorString ? `${api.options.vendorString} API` : 'API');

export function buildDocument(
  engine: Engine,
  table: VersionTable,
  overrides: OpenApiOptions = {},
): OpenApiDocument {
  const { api, version } = table;
  const options = { ...engine.drawn.openapi, ...overrides };
  const definitions = new Definitions('#/components/schemas/');
  const components = {
    schemas: definitions.schemas,
    ...(options.securitySchemes && { securitySchemes: options.securitySchemes }),
  };
  const writer = new OperationWriter(engine, table, definitions);

  const paths: OpenApiDocument['paths'] = {};
  // OpenAPI allows one spelling of each path, and one operation for each method of it. The first to match is shown.
  const spellings = new Map<string, Operation>();
  for (const operation of buildOperations(engine, table, options, definitions)) {
    if (!METHODS.includes(operation.method) || operation.served.route.target.kind === 'mount') continue;
    const first = spellings.get(shapeOfTemplate(operation.path)) ?? operation;
    spellings.set(shapeOfTemplate(operation.path), first);
    const item = (paths[api.segment?.insert(first.path, version) ?? first.path] ??= {});
    item[operation.method.toLowerCase()] ??= writer.write(operation, Object.keys(first.params));
  }

  const webhooks = buildWebhooks(table, definitions).map(({ name, summary, payload }) => {
    const requestBody = { required: true, content: { 'application/json': { schema: payload } } };
    const responses = { '2XX': { description: 'The subscriber has the event.' } };
    return [name, { post: withoutAbsent({ summary, requestBody, responses }) }] as const;
  });

  const ways = listVersionExamples(api, version);
  const notes = [
    options.description,
    describeEnding('This version', api.declared(version).lifecycle),
    ways.length && `Ask for this version with ${formatList(ways)}`,
  ];
  const host = [
    { url: `https://${version.segment}.{host}`, variables: { host: { default: 'example.com' } } },
  ];
  const servers = options.servers ?? (strategyOf(table) === 'subdomain' ? host : undefined);
  return {
    openapi: '3.1.0',
    info: {
      title: options.title ?? getTitle(engine, table),
      version: version.label,
      description: notes.filter(Boolean).join('\n\n'),
    },
    ...(servers && { servers }),
    paths,
    ...(webhooks.length > 0 && { webhooks: Object.fromEntries(webhooks) }),
    components,
  };
}
