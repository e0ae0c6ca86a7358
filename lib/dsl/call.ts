import { checkOptions, type Rules } from '../errors/check-options.js';
import type { SourceLocation } from '../errors/source-location.js';
import { show } from '../errors/wording.js';
import { isRecord } from '../json/values.js';
import type { Block } from './dsl.js';
import { adviseOnRouteOption } from './option-rules.js';

/** One call of a DSL function, with its arguments sorted into values, options and a block. */
export class Call {
  readonly values: readonly unknown[];
  readonly block: Block | undefined;
  readonly #options: Record<string, unknown>;

  constructor(
    readonly name: string,
    readonly args: readonly unknown[],
    readonly source: SourceLocation,
  ) {
    const rest = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
    this.block = typeof rest.at(-1) === 'function' ? (rest.pop() as Block) : undefined;
    const hasOptions = isRecord(rest.at(-1)) || (rest.length > 1 && rest.at(-1) == null);
    this.#options = ((hasOptions ? rest.pop() : undefined) ?? {}) as Record<string, unknown>;
    this.values = rest.flat();
  }

  /** `resources('books')` */
  toString(): string {
    return `${this.name}(${this.values.map(show).join(', ')})`;
  }

  fail(message: string): never {
    return this.source.fail(`${this.toString()} ${message}`);
  }

  /** The values, which must be from `least` to `most` strings. */
  strings(usage: string, least: number, most = Infinity): readonly string[] {
    const { values } = this;
    if (values.length >= least && values.length <= most && values.every((value) => typeof value === 'string'))
      return values;
    return this.fail(`has the wrong arguments. Write ${this.name}(${usage}).`);
  }

  /** The options, checked against `rules` when there are any. */
  options<Options = Record<string, unknown>>(rules?: Rules<Options>): Options {
    if (!rules || Object.keys(this.#options).length === 0) return this.#options as Options;
    const advice = 'constraints' in rules && !('versionFrom' in rules) ? adviseOnRouteOption : undefined;
    return checkOptions(this.toString(), this.#options, rules, advice);
  }

  /** The block of a call that takes nothing else. */
  onlyBlock(): Block {
    this.strings('() => { … }', 0, 0);
    const [option] = Object.keys(this.#options);
    if (option) this.fail(`has no option "${option}". Give it to a scope() inside the block.`);
    return this.requiredBlock();
  }

  requiredBlock(): Block {
    return this.block ?? this.fail('needs a block. Pass a function as its last argument.');
  }
}
