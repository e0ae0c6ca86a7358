import type { Command } from 'commander';
import { writeTypes } from '../route-types/types-file.js';
import { loadRoutes, type FileOptions } from '../routes-file.js';
import type { Session } from '../terminal.js';

export function defineTypesCommand(command: Command, session: Session): void {
  command
    .description('write route-types.d.ts, by which pathFor and urlFor check names and parameters')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes types')
    .action(async (options: FileOptions) => writeTypes(await loadRoutes(session, options), session));
}
