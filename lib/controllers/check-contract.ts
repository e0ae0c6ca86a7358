import { checkOptions, FLAG, TEXT, type Rule, type Rules } from '../errors/check-options.js';
import type { Contract } from '../payloads/contract.js';
import { NEWEST, type Version } from '../versions/version.js';

const has =
  (method: string): Rule[1] =>
  (value) =>
    typeof (value as Record<string, unknown>)[method] === 'function';
const REQUEST: Rule = ['a request from defineRequest()', has('safeProcess')];
const CONTRACT_RULES: Rules<Contract> = {
  summary: TEXT,
  request: REQUEST,
  query: REQUEST,
  response: ['a presenter from definePresenter()', has('present')],
  view: TEXT,
  list: FLAG,
  status: [
    'a status from 200 to 399',
    (status) => Number.isInteger(status) && Number(status) >= 200 && Number(status) < 400,
  ],
};

export const checkContract = (caller: string, contract: unknown): Contract =>
  checkOptions(caller, contract, CONTRACT_RULES);

/** Compiles a contract's presenter and embeds for a version, so that a mistake in them shows at boot. */
export function prepareContract(
  { request, query, response, view }: Contract,
  version: Version = NEWEST,
): void {
  response?.jsonSchema(version, { view: view ?? undefined });
  for (const shape of [request, query]) shape?.externalPath('', version);
}
