import type { Action } from '../../controllers/action-lookup.js';
import { blameController } from '../../controllers/blame-controller.js';
import { resolveContract } from '../../controllers/resolve-contract.js';
import type { ControllerDependencies } from '../../controllers/instantiate.js';
import { createControllerRunner, type Handler } from '../../controllers/run-action.js';
import { prepareContract } from '../../dsl/check-contract.js';
import type { Contract } from '../../payloads/contract.js';
import type { Route } from '../../table/route.js';
import { remember } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import { createMountHandler } from './mount-handler.js';
import { createRedirectHandler } from './redirect-handler.js';

export type FindAction = (route: Route, version: ParsedVersion | undefined) => Action | undefined;

/** What a route's pipeline ends in: a controller action, a middleware, a mounted app or a redirect. */
export interface RouteHandler {
  readonly act: Handler;
  readonly contract?: Contract;
  /** Wraps a handler so that the controller is created and its callbacks run. Present only for a controller action. */
  readonly around?: (act: Handler) => Handler;
}

/** Returns a function that resolves each route's handler. Versions share actions, so an action's handler is built once. */
export function createHandlerResolver(
  findAction: FindAction,
  dependencies: ControllerDependencies,
): (route: Route, version: ParsedVersion | undefined) => RouteHandler {
  const handlers = new Map<Action, RouteHandler>();
  const createActionHandler = (action: Action): RouteHandler => ({
    around: createControllerRunner(action, dependencies),
    act: (ctx, _, controller, input) =>
      input === undefined
        ? action.method.call(controller!, ctx)
        : action.method.call(controller!, ctx, input),
  });

  return (route, version) => {
    const action = findAction(route, version);
    const contract = resolveContract(route, action);
    if (contract && action && !route.contract)
      blameController(action, () => prepareContract(contract, version));
    else if (contract) prepareContract(contract, version);
    if (!action) return { act: createTargetHandler(route), contract };
    const handler = remember(handlers, action, createActionHandler);
    return contract ? { act: handler.act, around: handler.around, contract } : handler;
  };
}

function createTargetHandler({ target, contract }: Route): Handler {
  if (target.kind === 'mount') return createMountHandler(target.middleware);
  if (target.kind === 'redirect') return createRedirectHandler(target.redirect);
  if (target.kind !== 'middleware') return notLoaded;
  if (!contract) return (ctx, next): unknown => target.middleware(ctx, next);
  return (ctx, next, _, input): unknown => {
    ctx.state.input = input;
    return target.middleware(ctx, next);
  };
}

function notLoaded(): never {
  throw new Error('The controllers are not loaded yet. Await routes.ready() before serving these routers.');
}
