// Builds small APIs, and reads their diffs as lines of text.
import { draw } from '../../lib/index.js';
import { diff } from '../../lib/openapi/index.js';

const MARKS = { breaking: '!', changed: '?', additive: '+' };

/** Each difference as a mark for its verdict, and its message. */
export const toLines = ({ differences }) =>
  differences.map(({ verdict, message }) => `${MARKS[verdict]} ${message}`);

/** Compares two of the versions 1 to 4 of one route. */
export function diffContract(contract, from = 1, to = 2) {
  const routes = draw(({ version, post }) => {
    version(1, () => post('items', { contract, to() {} }));
    for (const each of [2, 3, 4]) version(each);
  });
  return diff(routes, from, to);
}

/** Compares a route whose second version has another contract. */
export function diffContracts(older, newer) {
  const routes = draw(({ version, post }) => {
    version(1, () => post('items', { contract: older, to() {} }));
    version(2, () => post('items', { contract: newer, to() {} }));
  });
  return diff(routes, 1, 2);
}
