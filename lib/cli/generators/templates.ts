// The source code of generated controllers, presenters, requests and their specs.
import { camelize, underscore } from 'inflected';
import { getImportPath, type Project } from './project.js';
import { toLiteral } from './scaffold.js';

/** A request that a controller's spec sends. */
export interface SpecRequest {
  readonly action: string;
  readonly method: string;
  readonly path: string;
}

/** How a spec names its version, as code in which `version` is a variable. */
export interface SpecVersion {
  readonly label: string;
  readonly headers: string;
  readonly query: string;
  readonly proxy: boolean;
}

export type Field = readonly [name: string, type: FieldTemplate];

interface FieldTemplate {
  readonly name: string;
  readonly typeScript: string;
  readonly zod: string;
  readonly sample: string;
}

export const FIELD_TEMPLATES: readonly FieldTemplate[] = [
  { name: 'string', typeScript: 'string', zod: 'z.string()', sample: "'text'" },
  { name: 'integer', typeScript: 'number', zod: 'z.int()', sample: '1' },
  { name: 'number', typeScript: 'number', zod: 'z.number()', sample: '1.5' },
  { name: 'boolean', typeScript: 'boolean', zod: 'z.boolean()', sample: 'true' },
  { name: 'date', typeScript: 'Date | string', zod: 'z.iso.date()', sample: "'2030-01-01'" },
  {
    name: 'date-time',
    typeScript: 'Date | string',
    zod: 'z.iso.datetime()',
    sample: "'2030-01-01T00:00:00.000Z'",
  },
];

/** Turns `admin/blog_posts` into `BlogPosts`. */
export const toPascalName = (name: string): string =>
  camelize(underscore(name.split('/').at(-1) ?? '').replace(/\W/g, '_'));

const ACTION_BODIES = new Map([
  ['index', 'return [];'],
  ['show', 'return { id: this.params.id };'],
  ['update', 'return { id: this.params.id };'],
  ['create', 'this.ctx.status = 201;\n    return {};'],
  ['destroy', 'this.ctx.status = 204;'],
]);

const ACTION_STATUSES = new Map([
  ['create', 201],
  ['destroy', 204],
]);

/** A new controller's class. In TypeScript its actions are checked against whatever contracts are added. */
export function classTemplate({ typed }: Project, name: string, body: string): string {
  const opening = `export default class ${toPascalName(name)}Controller extends Controller`;
  if (!typed) return `import { Controller } from 'koa-versioned-routes';\n\n${opening} {\n${body}}\n`;
  return `import { Controller } from 'koa-versioned-routes';
import type { Actions, Contracts } from 'koa-versioned-routes/payloads';

// What each action takes and gives, as in show: { response: PostPresenter }.
const contracts = {} satisfies Contracts;

${opening} implements Actions<typeof contracts> {
  static override contracts: Contracts = contracts;

${body}}
`;
}

export function controllerTemplate(
  project: Project,
  name: string,
  actions: readonly string[],
  importParent?: string,
): string {
  const methods = actions
    .map(
      (action) => `  ${camelize(action, false)}() {\n    ${ACTION_BODIES.get(action) ?? 'return {};'}\n  }\n`,
    )
    .join('\n');
  return importParent
    ? `${importParent}\n\nexport default class ${toPascalName(name)}Controller extends Previous {\n${methods}}\n`
    : classTemplate(project, name, methods);
}

export function controllerSpecTemplate(
  project: Project,
  spec: string,
  name: string,
  version: SpecVersion,
  requests: readonly SpecRequest[],
): string {
  const { typed, runner } = project;
  const examples = requests.map(
    ({ action, method, path }) => `
  it(${toLiteral(`answers ${method} ${path}`)}, async () => {
    const response = await send('${method}', ${toLiteral(path)});
    assert.equal(response.status, ${ACTION_STATUSES.get(action) ?? 200});
    assert.equal(response.headers.get('api-version'), version);
  });
`,
  );
  return `import assert from 'node:assert/strict';
import { once } from 'node:events';
${typed ? "import type { AddressInfo } from 'node:net';\n" : ''}import { describe, it } from '${runner}';
import Koa from 'koa';
import routes from ${toLiteral(getImportPath(spec, project.routesFile))};

const version = ${toLiteral(version.label)};

async function send(${typed ? 'method: string, path: string): Promise<Response>' : 'method, path)'} {
  await routes.ready();
  const server = new Koa(${version.proxy ? '{ proxy: true }' : ''}).use(routes.middleware()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address()${typed ? ' as AddressInfo' : ''};
  try {
    return await fetch(\`http://127.0.0.1:\${port}\${path}\`${version.query}, { method${version.headers} });
  } finally {
    server.close();
  }
}

describe(${toLiteral(`${name}, in version `)} + version, () => {${examples.join('')}});
`;
}

const renderLines = (fields: readonly Field[], write: (field: Field) => string): string =>
  fields.map((field) => `${write(field)}\n`).join('');
const renderSample = (fields: readonly Field[]): string =>
  `{ ${fields.map(([name, { sample }]) => `${name}: ${sample}`).join(', ')} }`;

export function presenterTemplate({ typed }: Project, name: string, fields: readonly Field[]): string {
  const row = `export interface ${name}Row {\n${renderLines(fields, ([key, { typeScript }]) => `  ${key}: ${typeScript};`)}}\n\n`;
  return `import { definePresenter } from 'koa-versioned-routes/payloads';

${typed ? row : ''}export const ${name}Presenter = definePresenter${typed ? `<${name}Row>` : ''}('${name}', ({ field }) => {
${renderLines(fields, ([key, type]) => `  field('${key}', { type: '${type.name}' });`)}});
`;
}

export function requestTemplate(name: string, version: string, fields: readonly Field[]): string {
  return `import { defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';

export const ${name}Request = defineRequest('${name}', {
  ${version}: {
    schema: z.object({
${renderLines(fields, ([key, { zod }]) => `      ${key}: ${zod},`)}    }),
  },
});
`;
}

export function payloadSpecTemplate(
  { runner }: Project,
  kind: string,
  from: string,
  name: string,
  version: string,
  fields: readonly Field[],
): string {
  const examples =
    kind === 'presenter'
      ? `  it('shows the declared fields and no others', () => {
    const row = { ...sample, notDeclared: true };
    assert.deepEqual(${name}.present(row, ${version}), sample);
  });`
      : `  it('takes a valid body', async () => {
    assert.deepEqual(await ${name}.process(sample, ${version}), sample);
  });

  it('refuses an empty one', async () => {
    await assert.rejects(${name}.process({}, ${version}), { status: 422 });
  });`;
  return `import assert from 'node:assert/strict';
import { describe, it } from '${runner}';
import { ${name} } from ${toLiteral(from)};

const sample = ${renderSample(fields)};

describe('${name}', () => {
${examples}
});
`;
}
