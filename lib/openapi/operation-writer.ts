import { camelize } from 'inflected';
import { isUndescribed } from '../payloads/changes/older-schemas.js';
import type { Definitions } from '../json-schema/definitions.js';
import type { Operation } from '../operations/operations.js';
import type { Engine } from '../route-set/engine.js';
import type { VersionTable } from '../table/tables.js';
import { describeEnding, isEnding } from '../versions/lifecycle.js';
import { listBodyMediaTypes } from './encodings.js';
import { omitUndefined, type JsonObject } from './json-object.js';
import { buildParameters, needsAuthorization } from './parameters.js';
import { buildResponses } from './responses.js';

/** Writes the Operation Objects of one document, each with a unique `operationId`. */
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

  /**
   * `paramNames` are the names in the path that the operation is listed under, which may be another route's.
   */
  write(operation: Operation, paramNames: readonly string[]): JsonObject {
    const { route } = operation.served;
    const { api, version } = this.table;
    const parameters = buildParameters(operation, paramNames, this.table, this.#root);
    return omitUndefined({
      operationId: this.#createId(operation),
      tags: route.target.kind === 'action' ? [route.target.controller] : undefined,
      summary: operation.summary,
      description: buildDescription(operation, this.#root),
      deprecated:
        isEnding(route.scoped.lifecycle) ||
        isEnding(api.getVersionDeclaration(version).lifecycle) ||
        undefined,
      security: operation.security,
      parameters: parameters.length ? parameters : undefined,
      requestBody: this.#buildRequestBody(operation),
      responses: buildResponses(operation, this.engine, this.table, this.definitions),
    });
  }

  #createId({ served: { route, names }, method, path }: Operation): string {
    const words =
      route.target.kind === 'action'
        ? `${route.target.controller} ${route.target.action}`
        : (names[0] ?? `${method.toLowerCase()} ${path}`);
    const base = camelize(words.replace(/\W+/g, ' ').trim().replaceAll(' ', '_'), false);
    // If `postsUpdate` is taken, it tries `postsUpdatePatch`, and then `postsUpdatePatch2`.
    let id = base;
    for (let i = 1; this.#ids.has(id); i++) id = base + camelize(method.toLowerCase()) + (i > 1 ? i : '');
    this.#ids.add(id);
    return id;
  }

  #buildRequestBody({
    body,
    needsBody,
    method,
    served: { route, handling },
  }: Operation): JsonObject | undefined {
    const mayReadBody =
      (handling.body || route.target.kind === 'adopted') && ['POST', 'PUT', 'PATCH'].includes(method);
    if (!body && !mayReadBody) return undefined;
    const schema = body ?? {};
    const mediaTypes = listBodyMediaTypes(schema, handling.body, this.#root);
    return { required: needsBody, content: Object.fromEntries(mediaTypes.map((type) => [type, { schema }])) };
  }
}

function buildDescription(operation: Operation, root: object): string | undefined {
  const { route, changes } = operation.served;
  const changeNotes = changes
    .filter(isUndescribed)
    .map(
      ({ description }) =>
        `In this version the payloads differ from these schemas, because of a later change: ${description}`,
    );
  const authorizationNote =
    !operation.security?.length && needsAuthorization(operation, root) && 'Send an Authorization header.';
  const notes = [describeEnding('This route', route.scoped.lifecycle), authorizationNote, ...changeNotes];
  return notes.filter(Boolean).join('\n\n') || undefined;
}
