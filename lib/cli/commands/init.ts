import path from 'node:path';
import type { Command } from 'commander';
import { shortPath } from '../../errors/source-location.js';
import { importPath, installCommand, Project } from '../generators/project.js';
import { carryOut, exists, literal } from '../generators/scaffold.js';
import { classTemplate, controllerSpecTemplate } from '../generators/templates.js';
import { typesFileOf } from '../route-types/types-file.js';
import { namesText, typesText } from '../route-types/types-text.js';
import { searchRoutesFile, type FileOptions } from '../routes-file.js';
import { searchScenariosFile } from '../scenarios-file.js';
import { formatJson, type Session } from '../terminal.js';

interface Options extends FileOptions {
  dryRun?: boolean;
}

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
import routes from ${literal(routes)};

const app = new Koa();
app.use(routes.middleware());
app.listen(Number(process.env.PORT ?? 3000));
`;

const scenariosTemplate = (routes: string): string => `import Koa from 'koa';
import { defineScenarios } from 'koa-versioned-routes/testing';
import routes from ${literal(routes)};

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

export function initCommand(command: Command, session: Session): void {
  command
    .description('start an API: a routes file, a controller, a spec and scenarios')
    .option('--dry-run', 'show what would be written')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes init')
    .action((options: Options) => {
      const { cwd } = session;
      const existing = options.file === undefined ? searchRoutesFile(cwd) : undefined;
      if (existing)
        throw new Error(
          `${shortPath(existing)} already exists, so nothing was written. Add to it with generate and bump.`,
        );
      const routesFile = path.resolve(
        cwd,
        options.file ?? (exists(path.join(cwd, 'src')) ? 'src/routes.ts' : 'routes.ts'),
      );
      if (!/\.m?[jt]s$/.test(routesFile))
        throw new Error(
          `${shortPath(routesFile)} cannot be a routes file. End its name in .ts, .mts, .js or .mjs.`,
        );
      const folder = path.dirname(routesFile);
      const project = new Project(routesFile, path.join(folder, 'controllers'));
      if (!project.typed && !project.esm)
        throw new Error(
          'The routes file is an ES module, and this project is CommonJS. End its name in .mjs.',
        );
      const controller = path.join(
        project.controllersFolder,
        'api/v1',
        project.fileName('status', 'controller'),
      );
      const spec = project.specFor(controller);
      const version = {
        label: '1',
        headers: ", headers: { accept: 'application/json; version=' + version }",
        query: '',
        proxy: false,
      };
      const files = new Map([
        [routesFile, routesTemplate(project)],
        [controller, classTemplate(project, 'status', STATUS_ACTION)],
        [
          spec,
          controllerSpecTemplate(project, spec, 'status', version, [
            { action: 'show', method: 'GET', path: '/api/status' },
          ]),
        ],
      ]);

      const server = path.join(folder, `server${project.extension}`);
      const hasApp = ['app', 'server', 'index', 'main'].some((name) =>
        ['.ts', '.js', '.mts', '.mjs'].some((extension) => exists(path.join(folder, name + extension))),
      );
      if (!hasApp) files.set(server, serverTemplate(importPath(server, routesFile)));
      // Scenarios have to start the real app, and only its author knows how.
      const scenarios = path.join(folder, `scenarios${project.extension}`);
      const scenariosText = scenariosTemplate(importPath(scenarios, routesFile));
      if (!hasApp && !searchScenariosFile(folder)) files.set(scenarios, scenariosText);
      const types = typesFileOf(routesFile);
      // An app's other route sets would stop compiling, so its author chooses when.
      if (project.typed && !hasApp && !exists(types))
        files.set(types, typesText(new Map([[path.basename(routesFile), namesText(STATUS_NAMES)]])));
      const tsconfig = path.join(project.root, 'tsconfig.json');
      if (project.typed && !exists(tsconfig)) files.set(tsconfig, formatJson(tsconfigFor(project)));

      const specs = shortPath(project.specFolder);
      const run =
        {
          mocha: `npx mocha --import=tsx '${specs}/**/*${project.extension}'`,
          vitest: 'npx vitest run',
          '@jest/globals': 'npx jest',
        }[project.runner] ?? `npx tsx --test ${shortPath(spec)}`;
      carryOut(
        {
          files,
          notes: [
            `Mount the routes in a Koa app${hasApp ? '' : `, as ${shortPath(server)} does`}:\n\n  import routes from ${literal(importPath(server, routesFile))};\n  app.use(routes.middleware());`,
            `Then:\n\n${installLine(project)}  ${run}${hasApp ? '' : `\n  npx tsx ${shortPath(server)}\n  curl localhost:3000/api/status`}`,
            ...(hasApp
              ? [
                  `To guard what it answers, start your app in ${shortPath(scenarios)}:\n\n${scenariosText.trimEnd().replace(/^(?=.)/gm, '  ')}`,
                ]
              : []),
            ...(project.typed
              ? [
                  'To have the compiler check links, run this whenever the routes change:\n\n  npx koa-versioned-routes types',
                ]
              : []),
            'When you release a version, record it and commit the files. From then on, run the check in CI:\n\n  npx koa-versioned-routes snapshot\n  npx koa-versioned-routes check --strict',
          ],
        },
        session,
        options.dryRun,
      );
    });
}

/** pnpm lets a project see only what it names itself, so the types that this package brings do not count. */
function installLine(project: Project): string {
  const runner = project.runner === '@jest/globals' ? [project.runner] : [];
  const types = project.typed ? ['@types/koa', '@types/node'] : [];
  const missing = ['tsx', 'typescript', ...types, ...runner].filter((name) => !project.dependsOn(name));
  return missing.length ? `  ${installCommand(project.root)} ${missing.join(' ')}\n` : '';
}

function tsconfigFor({ runner, root, specFolder }: Project): object {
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
