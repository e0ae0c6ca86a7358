import type { SourceLocation } from '../errors/source-location.js';
import type { Declarations, RouteDeclaration } from './declarations.js';
import { Drawing } from './drawing.js';
import type { Block } from './dsl.js';
import { redirect } from './redirect.js';
import { createRoutingCommands } from './routing-commands.js';
import { createVersioningCommands } from './versioning-commands.js';

/** Runs the block of a routes file, and returns what it declared as plain data. */
export function declare(block: Block, apiOnly: boolean, source: SourceLocation): Declarations {
  const drawing = new Drawing();
  const versioning = createVersioningCommands(drawing);
  drawing.define({ ...createRoutingCommands(drawing, apiOnly), ...versioning.commands });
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
