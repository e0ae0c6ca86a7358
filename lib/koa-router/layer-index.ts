import { remember } from '../json/values.js';
import type { RouterLayer } from './router.js';

interface Entry {
  readonly layer: RouterLayer;
  readonly regexp: RegExp;
  readonly place: number;
}

/** Finds the layers that match a path, without trying those that start with other text. */
export class LayerIndex {
  readonly #byStart = new Map<string, Entry[]>();
  readonly #lengths: readonly number[];

  constructor(layers: readonly RouterLayer[]) {
    layers.forEach((layer, place) => {
      remember(this.#byStart, getLiteralPrefix(layer), () => []).push({ layer, regexp: layer.regexp, place });
    });
    const lengths = new Set([...this.#byStart.keys()].map(({ length }) => length));
    this.#lengths = [...lengths].sort((a, b) => a - b);
  }

  /** In the order that they were given. */
  matching(path: string): RouterLayer[] {
    const lower = path.toLowerCase();
    const found: Entry[] = [];
    for (const length of this.#lengths) {
      if (length > lower.length) break;
      // Unlike `test`, `search` leaves a global RegExp as it was.
      for (const entry of this.#byStart.get(lower.slice(0, length)) ?? [])
        if (path.search(entry.regexp) >= 0) found.push(entry);
    }
    return found.sort((a, b) => a.place - b.place).map(({ layer }) => layer);
  }
}

/** Text that each path of a layer is sure to start with, in lower case. */
export function getLiteralPrefix({ path, regexp, opts }: RouterLayer): string {
  if (typeof path !== 'string' || !regexp.source.startsWith('^')) return '';
  const hasAlternatives = opts.pathAsRegExp && path.replace(/\([^()]*\)/g, '').includes('|');
  if (hasAlternatives) return '';
  // A quantifier can take away the character before it, and an optional parameter takes its slash.
  const literal = /^[\w/-]*(?![?*]|\{\d)/.exec(path)?.[0] ?? '';
  return literal.replace(/\/+$/, '').toLowerCase();
}
