import type { Source } from '../errors/source.js';
import type { Declarations, Declared, RouteDeclaration } from './declarations.js';
import { Drawing } from './drawing.js';
import type { Block } from './dsl.js';
import { redirect } from './redirect.js';
import { routingCommands } from './routing-commands.js';
import { versioningCommands } from './versioning-commands.js';

/** Runs a routes file's block into plain declarations. */
export function declare(block: Block, apiOnly: boolean, source: Source): Declarations {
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
  return { routes: flatten(drawing.routes), order: drawing.order };
}

function flatten(declared: Declared, routes: RouteDeclaration[] = []): RouteDeclaration[] {
  for (const item of declared) {
    if (Array.isArray(item)) flatten(item, routes);
    else routes.push(item);
  }
  return routes;
}
