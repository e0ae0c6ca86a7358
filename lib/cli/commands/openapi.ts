import type { Command } from 'commander';
import { buildDocument } from '../../openapi/document.js';
import { loadRoutes, type FileOptions } from '../routes-file.js';
import { formatJson, type Session } from '../terminal.js';

export function defineOpenapiCommand(command: Command, session: Session): void {
  command
    .description("print a version's OpenAPI 3.1 document")
    .argument('<version>', 'a version, or an alias such as latest')
    .option('--api <namespace>', 'the API, when several have this version')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes openapi 2 > openapi.json')
    .action(async (version: string, options: FileOptions & { api?: string }) => {
      const routes = await loadRoutes(session, options);
      const engine = await routes.ready();
      session.out(formatJson(buildDocument(engine, engine.getTable({ version, api: options.api }))));
    });
}
