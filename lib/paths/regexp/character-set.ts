/** Leaves it to the RegExp engine to say what a class or an escape means, and asks once for each character. */
export class CharacterSet {
  readonly #pattern: RegExp;
  readonly #known: (boolean | undefined)[] = Array<undefined>(128).fill(undefined);

  constructor(source: string, flags = '') {
    this.#pattern = new RegExp(`^(?:${source})$`, flags);
  }

  has(code: number): boolean {
    return (this.#known[code] ??= this.#pattern.test(String.fromCharCode(code)));
  }
}

/** A set reads code units, so it cannot speak for a RegExp that reads a pair of them as one character. */
export const hasSurrogate = (path: string): boolean => /[\ud800-\udfff]/.test(path);
