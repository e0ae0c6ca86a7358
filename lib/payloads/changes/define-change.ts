import {
  checkOptions,
  BOOLEAN,
  FUNCTION,
  oneOrMany,
  STRING,
  type Rules,
} from '../../errors/check-options.js';
import { SourceLocation } from '../../errors/source-location.js';
import { isRecord } from '../../json/values.js';
import { CHANGE } from '../../symbols.js';
import type { Change, DefinedChange } from './change.js';
import { runRequestChanges } from './run-request-changes.js';
import { runResponseChanges } from './run-response-changes.js';

const isStatus = (status: unknown): boolean => /^[2-5]\d\d$/.test(String(status));

const RULES: Rules<Change> = {
  description: STRING,
  routes: oneOrMany(STRING),
  request: FUNCTION,
  query: FUNCTION,
  response: FUNCTION,
  status: [
    'an object such as { 201: 200 }',
    (map) => isRecord(map) && Object.entries(map).flat().every(isStatus),
  ],
  after: FUNCTION,
  breaking: BOOLEAN,
  anyShape: BOOLEAN,
  querySchema: FUNCTION,
  requestSchema: FUNCTION,
  responseSchema: FUNCTION,
  errorSchema: FUNCTION,
};

/**
 * Defines a change, for a version's `changes` option. The app is written for the newest shape, and the change converts
 * requests and responses for clients older than that version.
 *
 * @example
 * const wrapLists = change({
 *   description: 'Lists are wrapped in data.',
 *   routes: 'posts#index',
 *   response: (body: { data?: unknown }) => body.data,
 * });
 */
export function change(definition: Change): Change {
  const location = new SourceLocation(change);
  return location.blame(() => {
    const checked = checkOptions('change()', definition, RULES);
    if (!checked.description)
      throw new TypeError('change() needs a description, which goes into the changelog.');
    const internals: DefinedChange[typeof CHANGE] = {
      runOnRequest: runRequestChanges,
      runOnResponse: runResponseChanges,
      location,
    };
    return Object.freeze({ ...checked, [CHANGE]: internals });
  });
}
