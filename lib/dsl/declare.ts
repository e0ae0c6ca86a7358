import type { SourceLocation } from '../errors/source-location.js';
import type { Declarations, RouteDeclaration } from './declarations.js';
import { Drawing } from './drawing.js';
import type { Block } from './dsl.js';
import { redirect } from './redirect.js';
import { routingCommands } from './routing-commands.js';
import { versioningCommands } from './versioning-commands.js';

/** Runs a routes file's block into plain declarations. */
export function declare(block: Block, apiOnly: boolean, source: SourceLocation): Declarations {
  const drawing = new Drawing();
  const versioning = versioningCommands(drawing);
  drawing.define({ ...routingCommands(drawing, apiOnly), ...versioning.commands });
  drawing.dsl.redirect = redirect;
  try {
    drawing.run({}, block, source);
    versioning.finish();
  } finally {
    drawing.finished = true;
  }
  const routes = (drawing.routes as unknown[]).flat(Infinity) as RouteDeclaration[];
  return { routes, order: drawing.order };
}
