// The files and notes of `init`.
import path from 'node:path';
import { shortenPath } from '../../errors/source-location.js';
import { getTypesPath } from '../route-types/types-file.js';
import { formatSection, formatTypesFile } from '../route-types/types-text.js';
import { findScenariosFile } from '../scenarios-file.js';
import { formatJson } from '../terminal.js';
import { getImportPath, getInstallCommand, type Project } from './project.js';
import { exists, toLiteral, type Scaffold } from './scaffold.js';
import { classTemplate, controllerSpecTemplate, type SpecRequest, type SpecVersion } from './templates.js';

const STATUS_REQUEST: SpecRequest = { action: 'show', method: 'GET', path: '/api/status' };

const FIRST_VERSION: SpecVersion = {
  label: '1',
  headers: ", headers: { accept: 'application/json; version=' + version }",
  query: '',
  proxy: false,
};

const STATUS_ACTION = `  show() {
    return { status: 'ok', version: this.version };
  }
`;

const STATUS_NAMES = new Map([['api_status', [{ required: [], optional: [], globs: [], notIn: [] }]]]);

const routesTemplate = ({ esm }: Project): string => `import { draw } from 'koa-versioned-routes';

const controllers = ${esm ? "new URL('./controllers', import.meta.url)" : '`${__dirname}/controllers`'};

export default draw({ controllers, apiOnly: true }, ({ api, version, get }) => {
  api(() => {
    version(1, () => {
      get('status', { to: 'status#show' });
    });
  });
});
`;

const serverTemplate = (routes: string): string => `import Koa from 'koa';
import routes from ${toLiteral(routes)};

const app = new Koa();
app.use(routes.middleware());
app.listen(Number(process.env.PORT ?? 3000));
`;

const scenariosTemplate = (routes: string): string => `import Koa from 'koa';
import { defineScenarios } from 'koa-versioned-routes/testing';
import routes from ${toLiteral(routes)};

// \`snapshot\` records what each scenario is answered, and \`check\` replays that.
export default defineScenarios({
  // Make the app here as the server does, on data that is the same each time.
  start: () => ({ app: new Koa().use(routes.middleware()) }),
  scenarios: {
    async 'read the status'(send) {
      await send('GET /api/status');
    },
  },
});
`;

/** A first API with one route. A project that has no app yet also gets a server, scenarios and route types. */
export function generateProject(project: Project): Scaffold {
  const { routesFile } = project;
  const folder = path.dirname(routesFile);
  const controller = path.join(
    project.controllersFolder,
    'api/v1',
    project.getFileName('status', 'controller'),
  );
  const spec = project.getSpecPath(controller);
  const files = new Map([
    [routesFile, routesTemplate(project)],
    [controller, classTemplate(project, 'status', STATUS_ACTION)],
    [spec, controllerSpecTemplate(project, spec, 'status', FIRST_VERSION, [STATUS_REQUEST])],
  ]);

  const server = path.join(folder, `server${project.extension}`);
  const routesImport = getImportPath(server, routesFile);
  const scenarios = path.join(folder, `scenarios${project.extension}`);
  const scenariosSource = scenariosTemplate(routesImport);
  const types = getTypesPath(routesFile);
  const hasApp = containsApp(folder);
  // Only its author knows how scenarios should start an existing app, and route types would stop its other
  // route sets from compiling.
  if (!hasApp) {
    files.set(server, serverTemplate(routesImport));
    if (!findScenariosFile(folder)) files.set(scenarios, scenariosSource);
    if (project.typed && !exists(types))
      files.set(types, formatTypesFile(new Map([[path.basename(routesFile), formatSection(STATUS_NAMES)]])));
  }
  const tsconfig = path.join(project.root, 'tsconfig.json');
  if (project.typed && !exists(tsconfig)) files.set(tsconfig, formatJson(buildTsconfig(project)));

  const example = hasApp ? '' : `, as ${shortenPath(server)} does`;
  const tryServer = hasApp ? '' : `\n  npx tsx ${shortenPath(server)}\n  curl localhost:3000/api/status`;
  const notes = [
    `Mount the routes in a Koa app${example}:\n\n  import routes from ${toLiteral(routesImport)};\n  app.use(routes.middleware());`,
    `Then:\n\n${formatInstallLine(project)}  ${getTestCommand(project, spec)}${tryServer}`,
  ];
  if (hasApp) {
    const indented = scenariosSource.trimEnd().replace(/^(?=.)/gm, '  ');
    notes.push(`To guard what it answers, start your app in ${shortenPath(scenarios)}:\n\n${indented}`);
  }
  if (project.typed)
    notes.push(
      'To have the compiler check links, run this whenever the routes change:\n\n  npx koa-versioned-routes types',
    );
  notes.push(
    'When you release a version, record it and commit the files. From then on, run the check in CI:\n\n  npx koa-versioned-routes snapshot\n  npx koa-versioned-routes check --strict',
  );
  return { files, notes };
}

const containsApp = (folder: string): boolean =>
  ['app', 'server', 'index', 'main'].some((name) =>
    ['.ts', '.js', '.mts', '.mjs'].some((extension) => exists(path.join(folder, name + extension))),
  );

function getTestCommand({ runner, specFolder, extension }: Project, spec: string): string {
  if (runner === 'mocha') return `npx mocha --import=tsx '${shortenPath(specFolder)}/**/*${extension}'`;
  if (runner === 'vitest') return 'npx vitest run';
  if (runner === '@jest/globals') return 'npx jest';
  return `npx tsx --test ${shortenPath(spec)}`;
}

/** The project must list the `@types` packages itself, because pnpm hides those that this package depends on. */
function formatInstallLine(project: Project): string {
  const runner = project.runner === '@jest/globals' ? [project.runner] : [];
  const types = project.typed ? ['@types/koa', '@types/node'] : [];
  const missing = ['tsx', 'typescript', ...types, ...runner].filter((name) => !project.dependsOn(name));
  return missing.length ? `  ${getInstallCommand(project.root)} ${missing.join(' ')}\n` : '';
}

function buildTsconfig({ runner, root, specFolder }: Project): object {
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'dist',
  };
  // Mocha has no types of its own.
  return {
    compilerOptions,
    exclude: runner === 'mocha' ? ['dist', path.relative(root, specFolder)] : ['dist'],
  };
}
