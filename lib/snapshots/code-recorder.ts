import { resolveCallbacks } from '../controllers/callbacks.js';
import { listMethods } from '../controllers/members.js';
import type { Engine } from '../route-set/engine.js';
import { servedRow } from '../table/rows.js';
import type { ServedRoute, VersionTable } from '../table/tables.js';
import { remember } from '../json/values.js';
import { partialGuardsOf } from './adopted-routes.js';
import { computeFingerprint } from './fingerprint.js';

type Code = (...args: never[]) => unknown;

/** Names the code behind one version's routes, and keeps its fingerprints, by which it is known again under another name. */
export class CodeRecorder {
  readonly #prints = new Map<string, Set<string>>();

  constructor(
    readonly engine: Engine,
    readonly table: VersionTable,
  ) {}

  get code(): [string, string][] {
    return [...this.#prints].map(([name, prints]) => [name, [...prints].sort().join(' ')]);
  }

  targetOf(served: ServedRoute): string {
    const { engine, table } = this;
    const { target } = served.route;
    const { to } = servedRow(served, table, engine.findAction);
    if (target.kind === 'redirect' && typeof target.redirect.target === 'function')
      return `${to} ${computeFingerprint(target.redirect.target)}`;
    if (target.kind === 'middleware') return this.#noted(to, target.middleware);
    if (target.kind === 'adopted') return this.#noted(to, target.handler);
    const action = engine.findAction(served.route, table.version);
    // Under another name it is a wrapper's function, whose code is the same for every action that it wraps.
    return this.#noted(to, action?.method.name === action?.action ? action?.method : undefined);
  }

  guardsOf(served: ServedRoute): string[] {
    const { route, handling } = served;
    const action = this.engine.findAction(route, this.table.version);
    const callbacks = action && resolveCallbacks(action.value, [action.name, action.action]);
    const named = (kind: string, hook: string | Code, when = ''): string =>
      this.#noted(
        `${kind} ${nameOf(hook)}${when}`,
        typeof hook === 'string' ? listMethods(action!.value).get(hook) : hook,
      );
    return [
      ...route.around.tests.map((test) => named('constraint', test)),
      ...handling.middleware.map((each) => named('middleware', each)),
      ...partialGuardsOf(served).map(({ guard, path }) => named('middleware', guard, ` on ${path}`)),
      ...(callbacks?.chain ?? []).map(({ kind, hook, tests }) =>
        named(`${kind}Action`, hook, tests.length > 0 ? ' if' : ''),
      ),
      ...new Set(callbacks?.rescuers.map(({ errorClass }) => `rescueFrom ${errorClass.name}`).sort()),
    ];
  }

  #noted(name: string, code: Code | undefined): string {
    if (code && !/\banonymous\b/.test(name))
      remember(this.#prints, name, () => new Set<string>()).add(computeFingerprint(code));
    return name;
  }
}

/** A function written in place is named after its option, or not at all, so only its code tells it from another. */
function nameOf(fn: string | Code): string {
  if (typeof fn === 'string') return fn;
  return ['', 'middleware', 'constraints'].includes(fn.name)
    ? `anonymous ${computeFingerprint(fn)}`
    : fn.name;
}
