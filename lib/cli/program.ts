import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { getErrorMessage, suggest } from '../errors/wording.js';
import { bumpCommand } from './commands/bump.js';
import { checkCommand } from './commands/check.js';
import { diffCommand } from './commands/diff.js';
import { explainCommand } from './commands/explain.js';
import { generateCommand } from './commands/generate.js';
import { initCommand } from './commands/init.js';
import { openapiCommand } from './commands/openapi.js';
import { routesCommand } from './commands/routes.js';
import { snapshotCommand } from './commands/snapshot.js';
import { typesCommand } from './commands/types.js';
import { usageCommand } from './commands/usage.js';
import { paint, type Session, type Terminal } from './terminal.js';

const COMMANDS: Record<string, (command: Command, session: Session) => void> = {
  routes: routesCommand,
  explain: explainCommand,
  check: checkCommand,
  openapi: openapiCommand,
  diff: diffCommand,
  snapshot: snapshotCommand,
  types: typesCommand,
  usage: usageCommand,
  init: initCommand,
  bump: bumpCommand,
  generate: generateCommand,
};

/** Runs a command line. Gives 0 when all is well, 1 for a finding, and 2 for a wrong call or a file that does not load. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  const session: Session = { ...terminal, found: false };
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('koa-versioned-routes')
    .description('Inspect and evolve the API in a routes file.')
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err })
    .addHelpText('after', '\nWith no command, it prints the routes. Each command has its own --help.');
  for (const [name, define] of Object.entries(COMMANDS)) {
    const command = program.command(name, { isDefault: name === 'routes' });
    define(command, session);
    if (name !== 'usage')
      command.option(
        '-f, --file <path>',
        'the routes file, if not routes.ts here or in config/, src/ or app/',
      );
  }

  try {
    const [first = '-'] = args;
    // The default command would report a misspelt one as a spare argument.
    if (!first.startsWith('-') && first !== 'help' && !Object.hasOwn(COMMANDS, first)) {
      throw new Error(`There is no command "${first}". ${suggest(first, Object.keys(COMMANDS))}`);
    }
    await program.parseAsync(args, { from: 'user' });
    return session.found ? 1 : 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    terminal.err(`${paint(terminal, 'red', getErrorMessage(error))}\n`);
    return 2;
  }
}
