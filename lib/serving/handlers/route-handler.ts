import type { Action } from '../../controllers/action-lookup.js';
import { blameController } from '../../controllers/blame-controller.js';
import { resolveContract } from '../../controllers/resolve-contract.js';
import type { ControllerDependencies } from '../../controllers/instantiate.js';
import { controllerRunner, type Handler } from '../../controllers/run-action.js';
import { prepareContract } from '../../dsl/check-contract.js';
import type { Contract } from '../../payloads/contract.js';
import type { Route } from '../../table/route.js';
import { remember } from '../../json/values.js';
import type { ParsedVersion } from '../../versions/version.js';
import { mountResponder } from './mount-handler.js';
import { redirectResponder } from './redirect-handler.js';

export type FindAction = (route: Route, version: ParsedVersion | undefined) => Action | undefined;

/** What stands at the end of a route's way. */
export interface RouteHandler {
  readonly act: Handler;
  readonly contract?: Contract;
  /** Present when a controller answers. */
  readonly around?: (act: Handler) => Handler;
}

/** Gives a function that finds each route's answerer. Versions share actions, so each is worked out once. */
export function createHandlerResolver(
  findAction: FindAction,
  outfit: ControllerDependencies,
): (route: Route, version: ParsedVersion | undefined) => RouteHandler {
  const known = new Map<Action, RouteHandler>();
  const ofAction = (action: Action): RouteHandler => ({
    around: controllerRunner(action, outfit),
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
    if (!action) return { act: handlerOf(route), contract };
    const answerer = remember(known, action, ofAction);
    return contract ? { act: answerer.act, around: answerer.around, contract } : answerer;
  };
}

function handlerOf({ target, contract }: Route): Handler {
  if (target.kind === 'mount') return mountResponder(target.middleware);
  if (target.kind === 'redirect') return redirectResponder(target.redirect);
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
