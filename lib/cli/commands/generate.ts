import path from 'node:path';
import { Argument, type Command } from 'commander';
import { underscore } from 'inflected';
import { Controller } from '../../controllers/controller.js';
import { toActionKey } from '../../controllers/methods.js';
import { suggest } from '../../errors/wording.js';
import type { ParsedVersion } from '../../versions/version.js';
import { generateController } from '../generators/generate-controller.js';
import { toVersionLiteral } from '../generators/next-version.js';
import { getImportPath } from '../generators/project.js';
import { applyScaffold, type Scaffold } from '../generators/scaffold.js';
import {
  FIELD_TEMPLATES,
  toPascalName,
  payloadSpecTemplate,
  presenterTemplate,
  requestTemplate,
  type Field,
} from '../generators/templates.js';
import { openWorkspace, type GeneratorOptions, type Workspace } from '../generators/workspace.js';
import { refreshTypes } from '../route-types/types-file.js';
import type { Session } from '../terminal.js';

type GeneratorKind = 'controller' | 'presenter' | 'request';

interface GenerateOptions extends GeneratorOptions {
  apiVersion: string;
}

const IDENTIFIER = /^[a-z]\w*$/i;

export function defineGenerateCommand(command: Command, session: Session): void {
  command
    .description('add a controller, a presenter or a request, with its spec')
    .addArgument(new Argument('<kind>').choices(['controller', 'presenter', 'request']))
    .argument('<name>', 'such as posts, admin/users or PostCreate')
    .argument('[members...]', "a controller's actions, or fields such as title:string")
    .option('-a, --api-version <version>', 'the version to write it for', 'latest')
    .option('--api <namespace>', 'the API, when there are several')
    .option('--dry-run', 'show what would be written')
    .addHelpText(
      'after',
      '\nExamples:\n  koa-versioned-routes generate controller posts index show create\n  koa-versioned-routes generate presenter Post id:integer title',
    )
    .action((kind: GeneratorKind, name: string, members: string[], options: GenerateOptions) =>
      generate(session, kind, name, members, options),
    );
}

async function generate(
  session: Session,
  kind: GeneratorKind,
  rawName: string,
  members: readonly string[],
  options: GenerateOptions,
): Promise<void> {
  const name = parseName(rawName, kind);
  const workspace = await openWorkspace(session, options);
  const table = workspace.engine.getTable({ api: workspace.api.name, version: options.apiVersion });
  const scaffold =
    kind === 'controller'
      ? await generateController(workspace, table, name, members.map(parseAction))
      : generatePayload(workspace, table.version, kind, name, members.map(parseField));
  applyScaffold(scaffold, session, options.dryRun);
  if (kind === 'controller' && !options.dryRun) await refreshTypes(workspace.routes, session);
}

/** Returns the name in snake case, without a suffix that repeats its kind: `PostsController` becomes `posts`. */
function parseName(text: string, kind: GeneratorKind): string {
  if (!text.split('/').every((part) => /^[a-z][\w-]*$/i.test(part)))
    throw new Error(
      `${JSON.stringify(text)} cannot be a name. Use letters, digits, _ and -, with / between folders inside the project.`,
    );
  return underscore(text).replace(new RegExp(`(?<=\\w)_${kind}$`), '');
}

function parseAction(text: string): string {
  if (!IDENTIFIER.test(text) || toActionKey(text) in Controller.prototype || text === 'ctx')
    throw new Error(`${JSON.stringify(text)} cannot be an action. Use a name such as index or search.`);
  return underscore(text);
}

function parseField(text: string): Field {
  const [name = '', type = 'string', ...rest] = text.split(':');
  if (!IDENTIFIER.test(name) || rest.length > 0)
    throw new Error(`${JSON.stringify(text)} cannot be a field. Write it as title or title:string.`);
  const template = FIELD_TEMPLATES.find((each) => each.name === type);
  if (template) return [name, template];
  const types = FIELD_TEMPLATES.map((each) => each.name);
  throw new Error(`There is no type ${JSON.stringify(type)}. ${suggest(type, types)}`);
}

/** Presenters and requests serve every version, so they go beside the controllers' folder and not in a version's. */
function generatePayload(
  { project }: Workspace,
  version: ParsedVersion,
  kind: 'presenter' | 'request',
  name: string,
  requested: readonly Field[],
): Scaffold {
  const isPresenter = kind === 'presenter';
  // A field that is named twice takes its last type.
  const fields = requested.length
    ? [...new Map(requested)]
    : [parseField(isPresenter ? 'id:integer' : 'name')];
  const file = path.join(
    path.dirname(project.controllersFolder),
    `${kind}s`,
    project.getFileName(name, kind),
  );
  const spec = project.getSpecPath(file);
  const title = toPascalName(name);
  const exportName = title + toPascalName(kind);
  const versionCode = toVersionLiteral(version);
  const source = isPresenter
    ? presenterTemplate(project, title, fields)
    : requestTemplate(title, versionCode, fields);
  const specSource = payloadSpecTemplate(
    project,
    kind,
    getImportPath(spec, file),
    exportName,
    versionCode,
    fields,
  );

  const contract = isPresenter ? `show: { response: ${exportName} }` : `create: { request: ${exportName} }`;
  const notes = [`Use it in a controller's contracts, as { ${contract} }.`];
  if (!isPresenter && !project.dependsOn('zod')) notes.push('It needs Zod: npm install zod');
  return {
    files: new Map([
      [file, source],
      [spec, specSource],
    ]),
    notes,
  };
}
