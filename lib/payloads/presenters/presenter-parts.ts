import { remember } from '../../json/values.js';
import type { Version } from '../../versions/version.js';
import { getObjectId, runsFor } from '../step.js';
import {
  associated,
  listCases,
  isIn,
  type Declaration,
  type Downgrade,
  type FieldDeclaration,
  type FieldDeclarations,
} from './declaration.js';

/** Every member and downgrade that a presenter leads to, through blocks, cases and other presenters. */
export function partsOfPresenter(
  declaration: Declaration,
  view: string | undefined,
  counts: (member: FieldDeclaration, view: string | undefined) => boolean,
): { members: FieldDeclaration[]; downgrades: Downgrade[] } {
  const [members, downgrades] = [new Set<FieldDeclaration>(), new Set<Downgrade>()];
  const seen = new Map<FieldDeclarations, Set<string | undefined>>();
  function visit(block: FieldDeclarations, its: string | undefined): void {
    const views = remember(seen, block, () => new Set<string | undefined>());
    if (views.has(its)) return;
    views.add(its);
    for (const step of block.downgrades) downgrades.add(step);
    for (const member of block.filter((each) => counts(each, its))) {
      members.add(member);
      if (member.members) visit(member.members, its);
      else if (member.presenter)
        for (const each of listCases(associated(member))) visit(each.members, member.view);
    }
  }
  for (const { members: own, meta } of listCases(declaration))
    for (const block of meta ? [own, meta] : [own]) visit(block, view);
  return { members: [...members], downgrades: [...downgrades] };
}

export const inView = ({ views }: FieldDeclaration, view: string | undefined): boolean =>
  !views || views.includes(view ?? '');

/** Most versions change nothing in a given presenter, and its few limits tell that faster than its schema would. */
export function buildShapeKeys(declaration: Declaration): (version: Version, view?: string) => string {
  const tests = new Map<string | undefined, ((version: Version) => boolean)[]>();
  function testsFor(view: string | undefined): ((version: Version) => boolean)[] {
    const { members, downgrades } = partsOfPresenter(declaration, view, inView);
    const limited = [...members, ...listCases(declaration).flatMap(({ roots }) => roots)].filter(
      ({ since, until, before, versions }) => (since ?? until ?? before ?? versions) != null,
    );
    return [
      ...limited.map((limits) => (version: Version) => isIn(version, limits)),
      ...downgrades.map((step) => (version: Version) => runsFor(version, step)),
    ];
  }
  // A version's routes are built together, and several of them show one presenter.
  let last: { version: Version; view: string | undefined; epoch: string } | undefined;
  return (version, view) => {
    if (last?.version !== version || last.view !== view) {
      const results = remember(tests, view, testsFor).map((test) => Number(test(version)));
      last = { version, view, epoch: `${getObjectId(declaration)} ${view} ${results.join('')}` };
    }
    return last.epoch;
  };
}
