import { SourceLocation } from '../../errors/source-location.js';
import type { Version } from '../../versions/version.js';
import { inRange } from '../../versions/version-range.js';
import { defuse } from '../../json/promises.js';
import type { PayloadStep } from '../step.js';
import type { FieldOptions, NestedOptions, PresentOptions, VersionLimits } from './presenter-types.js';

type Row = Record<string, unknown>;

/** One call of `field`, `object` or `objects`. */
export interface FieldDeclaration extends FieldOptions<Row>, NestedOptions<Row, Row> {
  readonly kind: 'field' | 'object' | 'objects';
  readonly name: string;
  readonly inline?: boolean;
  readonly hashKey?: FieldOptions<Row>['source'];
  readonly members?: FieldDeclarations;
  /** It is shown only in these views. */
  readonly views?: readonly string[];
  readonly place: SourceLocation;
  /** The name of its presenter. */
  readonly owner: string;
}

export interface Downgrade extends PayloadStep {
  readonly give: (row: unknown, options: PresentOptions) => unknown;
}

/** The members of one block, with the downgrades of its row. */
export type FieldDeclarations = FieldDeclaration[] & { readonly downgrades: Downgrade[] };

export const noMembers = (): FieldDeclarations => Object.assign([], { downgrades: [] });

export interface Root extends VersionLimits {
  readonly name: string;
  readonly plural: string;
  readonly place: SourceLocation;
}

/** What a presenter's block declared. */
export interface Declaration {
  readonly name: string;
  readonly members: FieldDeclarations;
  readonly roots: Root[];
  readonly views: Set<string>;
  meta?: FieldDeclarations;
  /** For `variants`: the path of the value that tells rows apart, and a presenter for each. It has no members itself. */
  readonly union?: { readonly by: readonly string[]; readonly cases: ReadonlyMap<string, Declaration> };
}

export const DECLARATION = Symbol.for('koa-versioned-routes.presenter');

export const getDeclaration = (presenter: unknown): Declaration | undefined =>
  (presenter as { [DECLARATION]?: Declaration } | null | undefined)?.[DECLARATION];

export const isIn = (version: Version, limits: VersionLimits): boolean =>
  inRange(version, limits) && (limits.versions == null || version.satisfies(limits.versions));

/** The members that one version and view show. A view's member replaces one of the same name. */
export function visibleMembers(
  members: readonly FieldDeclaration[],
  version: Version,
  view: string | undefined,
): FieldDeclaration[] {
  const visible = new Map<unknown, FieldDeclaration>();
  for (const member of members) {
    if (!isIn(version, member) || (member.views && !member.views.includes(view ?? ''))) continue;
    const twin = visible.get(member.inline ? member : member.name);
    if (twin && !twin.views === !member.views) {
      member.place.fail(
        `Version ${String(version)} has "${member.name}" twice; the other is at ${twin.place.toString()}. Give one a "before" and the other a "since".`,
      );
    }
    if (!twin?.views) visible.set(member.inline ? member : member.name, member);
  }
  return [...visible.values()];
}

/** The other presenter of an association. */
export function associated({ presenter, place, name, view }: FieldDeclaration): Declaration {
  const found = getDeclaration(typeof presenter === 'function' ? defuse(presenter()) : presenter);
  if (!found) return place.fail(`The presenter of "${name}" is not one. Return what definePresenter() gave.`);
  if (view !== undefined && !found.views.has(view))
    place.fail(`${found.name} has no view "${view}". Declare it there.`);
  return found;
}

/** The presenters that may show a row: the cases of `variants`, or else the presenter itself. */
export const listCases = (declaration: Declaration): Declaration[] =>
  declaration.union ? [...new Set([...declaration.union.cases.values()].flatMap(listCases))] : [declaration];

/** A version's root key. `variants` has one of its own only if all its cases agree. */
export function findRoot(declaration: Declaration, version: Version): Root | undefined {
  const [first, ...others] = listCases(declaration).map(({ roots }) =>
    roots.findLast((root) => isIn(version, root)),
  );
  return others.every((root) => root?.name === first?.name && root?.plural === first?.plural)
    ? first
    : undefined;
}

export const rootKey = (
  root: Root | undefined,
  list: boolean,
  given: string | false | undefined,
): string | undefined => (given === false ? undefined : (given ?? (list ? root?.plural : root?.name)));
