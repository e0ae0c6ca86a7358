// Compares a route's options for body parsing with its snapshot.
import type { RouteSnapshot } from '../../snapshots/snapshot-format.js';
import { isSame, pairByKey } from '../collections.js';
import { changed, createDifference, type Difference, type Verdict } from '../difference.js';

const DEFAULT_OPTIONS = {
  json: true,
  urlencoded: true,
  text: true,
  multipart: false,
  jsonLimit: '1mb',
  formLimit: '56kb',
  textLimit: '56kb',
};

/** Options for which a greater value accepts more: limits, and kinds of body, where true is greater than false. */
const ORDERED_OPTION = /^(?:json|urlencoded|text|multipart|max.*|.*Limit)$/;

export function diffParsing(older: RouteSnapshot['parsing'], newer: RouteSnapshot['parsing']): Difference[] {
  if (older === false || newer === false)
    return older === newer ? [] : [changed(`The body is ${newer === false ? 'no longer' : 'now'} parsed.`)];
  const format = (value: unknown): string => JSON.stringify(value) ?? 'its default';
  return pairByKey<unknown>({ ...DEFAULT_OPTIONS, ...older }, { ...DEFAULT_OPTIONS, ...newer }).flatMap(
    ([name, was, is]) => {
      const growth = ORDERED_OPTION.test(name) ? parseSize(is) - parseSize(was) : NaN;
      if (isSame(was, is) || growth === 0) return [];
      return createDifference(
        judgeGrowth(growth),
        `The body option ${name} changes from ${format(was)} to ${format(is)}.`,
      );
    },
  );
}

function judgeGrowth(growth: number): Verdict {
  if (Number.isNaN(growth)) return 'changed';
  return growth > 0 ? 'additive' : 'breaking';
}

/** Reads a size such as `2mb` as bytes. Any other value is converted to a number, which may be NaN. */
function parseSize(limit: unknown): number {
  const [, amount, unit = ''] = /^([\d.]+) *([kmgt]?)b$/i.exec(String(limit)) ?? [];
  if (!amount) return Number(limit);
  return Number(amount) * 1024 ** ['', 'k', 'm', 'g', 't'].indexOf(unit.toLowerCase());
}
