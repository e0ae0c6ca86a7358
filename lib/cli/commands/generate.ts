import path from 'node:path';
import { Argument, type Command } from 'commander';
import { underscore } from 'inflected';
import { Controller } from '../../controllers/controller.js';
import { actionKey } from '../../controllers/members.js';
import { suggest } from '../../errors/wording.js';
import type { ParsedVersion } from '../../versions/version.js';
import { generateController } from '../generators/generate-controller.js';
import { versionLiteral } from '../generators/next-version.js';
import { importPath } from '../generators/project.js';
import { carryOut, type Scaffold } from '../generators/scaffold.js';
import {
  FIELD_TEMPLATES,
  pascalName,
  payloadSpecTemplate,
  presenterTemplate,
  requestTemplate,
  type Field,
} from '../generators/templates.js';
import { openWorkspace, type GeneratorOptions, type Workspace } from '../generators/workspace.js';
import { refreshTypes } from '../route-types/types-file.js';
import type { Session } from '../terminal.js';

type Kind = 'controller' | 'presenter' | 'request';

const WORD = /^[a-z]\w*$/i;

export function generateCommand(command: Command, session: Session): void {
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
    .action(
      async (
        kind: Kind,
        given: string,
        members: string[],
        options: GeneratorOptions & { apiVersion: string },
      ) => {
        if (!given.split('/').every((part) => /^[a-z][\w-]*$/i.test(part))) {
          throw new Error(
            `${JSON.stringify(given)} cannot be a name. Use letters, digits, _ and -, with / between folders inside the project.`,
          );
        }
        const name = underscore(given).replace(new RegExp(`(?<=\\w)_${kind}$`), '');
        const workspace = await openWorkspace(session, options);
        const table = workspace.engine.getTable({ api: workspace.api.name, version: options.apiVersion });
        const scaffold =
          kind === 'controller'
            ? await generateController(workspace, table, name, members.map(toAction))
            : generatePayload(workspace, table.version, kind, name, members);
        carryOut(scaffold, session, options.dryRun);
        if (kind === 'controller' && !options.dryRun) await refreshTypes(workspace.routes, session);
      },
    );
}

function toAction(text: string): string {
  if (!WORD.test(text) || actionKey(text) in Controller.prototype || text === 'ctx')
    throw new Error(`${JSON.stringify(text)} cannot be an action. Use a name such as index or search.`);
  return underscore(text);
}

function toField(text: string): Field {
  const [name = '', type = 'string', ...rest] = text.split(':');
  if (!WORD.test(name) || rest.length > 0)
    throw new Error(`${JSON.stringify(text)} cannot be a field. Write it as title or title:string.`);
  const template = FIELD_TEMPLATES.find((each) => each.name === type);
  if (!template)
    throw new Error(
      `There is no type ${JSON.stringify(type)}. ${suggest(
        type,
        FIELD_TEMPLATES.map((each) => each.name),
      )}`,
    );
  return [name, template];
}

/** These serve every version, so they stand beside the controllers' folder and not in a version's. */
function generatePayload(
  { project }: Workspace,
  version: ParsedVersion,
  kind: Kind,
  name: string,
  members: readonly string[],
): Scaffold {
  const fields = [
    ...new Map((members.length ? members : kind === 'presenter' ? ['id:integer'] : ['name']).map(toField)),
  ];
  const file = path.join(path.dirname(project.controllersFolder), `${kind}s`, project.fileName(name, kind));
  const spec = project.specFor(file);
  const [title, written] = [pascalName(name), versionLiteral(version)];
  const files = new Map([
    [
      file,
      kind === 'presenter'
        ? presenterTemplate(project, title, fields)
        : requestTemplate(title, written, fields),
    ],
    [
      spec,
      payloadSpecTemplate(project, kind, importPath(spec, file), title + pascalName(kind), written, fields),
    ],
  ]);
  const usage = `Use it in a controller's contracts, as { ${kind === 'presenter' ? 'show: { response' : 'create: { request'}: ${title + pascalName(kind)} } }.`;
  return {
    files,
    notes:
      kind === 'request' && !project.dependsOn('zod') ? [usage, 'It needs Zod: npm install zod'] : [usage],
  };
}
