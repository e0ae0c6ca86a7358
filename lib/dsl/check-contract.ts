import { checkOptions, BOOLEAN, STRING, type Rule, type Rules } from '../errors/check-options.js';
import type { Contract } from '../payloads/contract.js';
import type { Presenter } from '../payloads/presenters/presenter-types.js';
import { isRecord, remember } from '../json/values.js';
import { SHAPE_KEY } from '../symbols.js';
import { NEWEST, type Version } from '../versions/version.js';

const has =
  (method: string): Rule[1] =>
  (value) =>
    typeof (value as Record<string, unknown>)[method] === 'function';
const REQUEST: Rule = ['a request from defineRequest()', has('safeProcess')];
export const PRESENTER: Rule = ['a presenter from definePresenter()', has('present')];
const isResponse = ([status, presenter]: [string, unknown]): boolean =>
  /^[2-5]\d\d$/.test(status) && (presenter === null || (presenter !== undefined && PRESENTER[1](presenter)));
const CONTRACT_RULES: Rules<Contract> = {
  summary: STRING,
  request: REQUEST,
  query: REQUEST,
  response: PRESENTER,
  responses: [
    'a presenter for each status, such as { 202: Job }',
    (given) => isRecord(given) && Object.entries(given).every(isResponse),
  ],
  view: STRING,
  list: BOOLEAN,
  status: [
    'a status from 200 to 399',
    (status) => Number.isInteger(status) && Number(status) >= 200 && Number(status) < 400,
  ],
};

export const checkContract = (caller: string, contract: unknown): Contract =>
  checkOptions(caller, contract, CONTRACT_RULES);

/** One contract over another, member by member and status by status. */
export function mergeContracts(base: Contract | undefined, over: Contract): Contract {
  const given = Object.fromEntries(Object.entries(over).filter(([, each]) => each !== undefined));
  const responses = base?.responses &&
    over.responses && { responses: { ...base.responses, ...over.responses } };
  return { ...base, ...given, ...responses };
}

/** Equal for two versions only if their clients see one shape of a request or a presenter. */
export const getShapeKey = (payload: object, version: Version, view?: string | null): string =>
  (payload as { [SHAPE_KEY]?: (version: Version, view?: string) => string })[SHAPE_KEY]?.(
    version,
    view ?? undefined,
  ) ?? '';

/** Compiles a contract's presenters and embeds for a version, so that a mistake in them shows at boot. */
export function prepareContract(
  { request, query, response, responses, view, status }: Contract,
  version: Version = NEWEST,
): void {
  if (response && responses?.[status ?? 200])
    throw new TypeError(
      `its contract has both "response" and responses[${status ?? 200}] for one status. Keep one.`,
    );
  if (response) preparePresenter(response, version, view);
  for (const further of responses ? Object.values(responses) : [])
    if (further) preparePresenter(further, version);
  for (const shape of [request, query]) if (shape) getShapeKey(shape, version);
}

const prepared = new WeakMap<Presenter, Set<string>>();

/** Most versions show a presenter just as the one before did, and need no second look. */
export function preparePresenter(presenter: Presenter, version: Version, view?: string | null): void {
  const epochs = remember(prepared, presenter, () => new Set<string>());
  const epoch = getShapeKey(presenter, version, view);
  if (!epochs.has(epoch)) presenter.jsonSchema(version, { view: view ?? undefined });
  epochs.add(epoch);
}
