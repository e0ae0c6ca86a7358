import { STATUS_CODES } from 'node:http';
import { camelize } from 'inflected';
import { acceptFor } from '../negotiation/negotiator.js';
import { isUndescribed, olderSchema, olderStatus } from '../payloads/changes/older-schemas.js';
import { Definitions, type JsonSchema } from '../json-schema/definitions.js';
import { listAlternatives } from '../json-schema/alternatives.js';
import type { Operation } from '../operations/operations.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { describeEnding, isEnding } from '../versions/lifecycle.js';
import { bodyTypesOf, serialisationOf } from './encodings.js';
import { PROBLEM } from './problem-schema.js';

export type Json = Record<string, unknown>;

/** The one strategy that a document uses. A URL is best, since every client can keep to it. */
export const strategyOf = ({ api }: VersionTable): string | undefined =>
  (['path', 'header', 'query', 'accept', 'subdomain'] as const).find((strategy) => api.versionFrom[strategy]);

/** Writes the operations of one document, each with an id of its own. */
export class OperationWriter {
  readonly #ids = new Set<string>();

  constructor(
    readonly engine: Engine,
    readonly table: VersionTable,
    readonly definitions: Definitions,
  ) {}

  /** What the schemas' references point into. */
  get #root(): object {
    return { components: { schemas: this.definitions.schemas } };
  }

  write(operation: Operation, names: readonly string[]): Json {
    const { route, changes, handling } = operation.served;
    const { api, version } = this.table;
    const notes = [
      describeEnding('This route', route.around.lifecycle),
      ...changes
        .filter(isUndescribed)
        .map(
          ({ description }) =>
            `In this version the payloads differ from these schemas, because of a later change: ${description}`,
        ),
    ];
    const takesBody =
      operation.body ??
      ((handling.body || route.target.kind === 'adopted') &&
      ['POST', 'PUT', 'PATCH'].includes(operation.method)
        ? {}
        : undefined);
    const selecting = this.#versionParameter();
    const parameters = [
      ...Object.values(operation.params).map((schema, i) => ({
        name: names[i],
        in: 'path',
        required: true,
        schema,
      })),
      ...this.#queryParameters(operation.query).filter(
        ({ name }) => !selecting.some((ours) => ours.in === 'query' && ours.name === name),
      ),
      ...selecting,
    ];
    return withoutAbsent({
      operationId: this.#idOf(operation),
      tags: route.target.kind === 'action' ? [route.target.controller] : undefined,
      summary: operation.summary,
      description: notes.filter(Boolean).join('\n\n') || undefined,
      deprecated: isEnding(route.around.lifecycle) || isEnding(api.declared(version).lifecycle) || undefined,
      security: operation.security,
      parameters: parameters.length ? parameters : undefined,
      requestBody: takesBody && {
        required: operation.needsBody,
        content: Object.fromEntries(
          bodyTypesOf(takesBody, handling.body, this.#root).map((type) => [type, { schema: takesBody }]),
        ),
      },
      responses: this.#responses(operation),
    });
  }

  #idOf({ served: { route, names }, method, path }: Operation): string {
    const words =
      route.target.kind === 'action'
        ? `${route.target.controller} ${route.target.action}`
        : (names[0] ?? `${method.toLowerCase()} ${path}`);
    const base = camelize(words.replace(/\W+/g, ' ').trim().replaceAll(' ', '_'), false);
    let id = base;
    for (let i = 1; this.#ids.has(id); i++) id = base + camelize(method.toLowerCase()) + (i > 1 ? i : '');
    this.#ids.add(id);
    return id;
  }

  #queryParameters(query: JsonSchema | undefined): Json[] {
    const shapes = listAlternatives(query, this.#root);
    const properties = new Map(shapes.flatMap((shape) => Object.entries(shape.properties ?? {})));
    return [...properties].map(([name, schema]) => ({
      name,
      in: 'query',
      required: shapes.every(({ required }) => required?.includes(name)),
      ...serialisationOf(schema, this.#root),
    }));
  }

  #versionParameter(): Json[] {
    const { api, version } = this.table;
    const strategy = strategyOf(this.table);
    if (strategy !== 'header' && strategy !== 'query' && strategy !== 'accept') return [];
    // Some tools pass over a parameter called Accept, and take it from the media type of the response instead.
    const [name, value] =
      strategy === 'accept'
        ? ['Accept', acceptFor(api, version)]
        : [api.versionFrom[strategy], version.label];
    const schema = { type: 'string', enum: [value], default: value };
    return [
      {
        name,
        in: strategy === 'query' ? 'query' : 'header',
        required: true,
        description: 'Selects this version.',
        schema,
      },
    ];
  }

  #responses({ status, response, responses, body, query, security, served }: Operation): Json {
    const { api, version } = this.table;
    // A generated client takes Accept from these types. Where a success has no body, the errors' are all that it has.
    const byAccept = strategyOf(this.table) === 'accept';
    const type = byAccept ? acceptFor(api, version) : 'application/json';
    const problemType = `application/problem+json${byAccept ? `; version=${version.label}` : ''}`;
    const headers = {
      'Api-Version': { description: 'The version that answered.', schema: { type: 'string' } },
    };
    const empty = status === 204 || status === 205 || (status !== undefined && status >= 300 && !response);

    const standard = this.engine.drawn.settings.renderError ? {} : PROBLEM;
    const schema = olderSchema('Problem', standard, served.changes, 'errorSchema');
    const content = {
      [schema === PROBLEM ? problemType : type]: {
        schema: this.definitions.add('Problem', schema),
      },
    };
    const further = Object.entries(responses).map(([code, shown]) => {
      const types = { ...(Number(code) >= 400 && content), [type]: { schema: shown } };
      return [
        code,
        { description: STATUS_CODES[code] ?? 'Another answer', headers, content: types },
      ] as const;
    });
    return withoutAbsent({
      ...(security?.length && {
        [olderStatus(401, served.changes)]: { description: 'The credentials are missing or wrong.', content },
      }),
      ...((body ?? query) && {
        [olderStatus(422, served.changes)]: { description: 'The request is invalid.', content },
      }),
      [status ?? '2XX']: withoutAbsent({
        description: 'Success',
        headers,
        content: empty ? undefined : { [type]: { schema: response ?? {} } },
      }),
      ...Object.fromEntries(further),
      default: { description: 'An error.', content },
    });
  }
}

export const withoutAbsent = (members: Json): Json =>
  Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined));
