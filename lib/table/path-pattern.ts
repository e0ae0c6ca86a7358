import type { Surroundings } from '../dsl/declarations.js';
import { paramConstraint, type ParamConstraint } from './param-constraint.js';
import { generalMatcher, simpleMatcher, type Matcher } from './path-matcher.js';
import { formsOf, namesIn, parsePath, withoutFormat, type PathForm, type PathNode } from './path-syntax.js';

/** The glob that takes the rest of the path under a `mount`. */
export const MOUNTED = '__mounted';

// Stand-ins for parameters' values, from a range of Unicode that no escaped path can hold.
const FIRST_STAND_IN = 0xe000;
const STAND_IN = /[\ue000-\uf8ff]/;

/** A route's path with the constraints on its parameters. */
export class PathPattern {
  readonly nodes: readonly PathNode[];
  /** Each way of taking the optional groups, a final `(.:format)` aside. */
  readonly forms: readonly PathForm[];
  readonly names: readonly string[];
  readonly constraints = new Map<string, ParamConstraint>();
  /** Equal for paths that differ only in their parameters' names. */
  readonly shape: string;
  /** Takes a path from `normalizeRequestPath`, and the formats that may end it. */
  readonly match: Matcher;
  #samples: readonly string[] | undefined;

  constructor(
    readonly path: string,
    constraints: Surroundings['constraints'] = {},
  ) {
    this.nodes = parsePath(path);
    this.names = namesIn(this.nodes);
    for (const name of this.names) {
      const given = Object.hasOwn(constraints, name) ? constraints[name] : undefined;
      if (given != null) this.constraints.set(name, paramConstraint(given));
    }
    const bare = withoutFormat(this.nodes);
    this.forms = formsOf(bare);
    this.shape = path.replace(/\(\.:format\)$/, '').replace(/([:*])\w+/g, '$1');
    const simple = this.constraints.size === 0 ? simpleMatcher(bare, bare !== this.nodes) : undefined;
    this.match = simple ?? generalMatcher(this.nodes, this.constraints);
  }

  /** A path for each form, in which every parameter has a value that only a parameter can match. */
  get samples(): readonly string[] {
    const write = (node: PathForm[number]): string => {
      if (node.kind === 'text') return node.text;
      const value = String.fromCharCode(FIRST_STAND_IN + this.names.indexOf(node.name));
      if (node.kind === 'format') return `.${value}`;
      return node.kind === 'glob' ? Array(12).fill(value).join('/') : value;
    };
    return (this.#samples ??= this.forms.map((form) => form.map(write).join('') || '/'));
  }

  /** Whether this matches every path that one of `other`'s samples stands for. */
  takes(other: PathPattern, sample: string, endings: readonly string[]): boolean {
    const found = this.match(sample, endings, ({ whole }, value) => {
      if (!STAND_IN.test(value)) return whole.test(value);
      if (/^\^\(\?:(?:\.|\[\^\\?\/\])[+*]\??\)\$$/.test(whole.source)) return whole.test(value);
      const name = other.names[value.charCodeAt(0) - FIRST_STAND_IN] ?? '';
      return value.length === 1 && String(other.constraints.get(name)?.whole) === String(whole);
    });
    return found !== undefined;
  }

  /** Whether this matches every path that `other` does. */
  covers(other: PathPattern, endings: readonly string[]): boolean {
    return other.samples.every((sample) => this.takes(other, sample, endings));
  }
}
