import { remember } from '../../json/values.js';
import type { Version } from '../../versions/version.js';
import { getObjectId, runsFor } from '../step.js';
import {
  getAssociatedDeclaration,
  listCases,
  isWithinLimits,
  type Declaration,
  type Downgrade,
  type FieldDeclaration,
  type FieldDeclarations,
} from './declaration.js';

/** Lists every field and downgrade that a presenter reaches, through nested blocks, cases and other presenters. */
export function listPresenterParts(
  declaration: Declaration,
  view: string | undefined,
  isIncluded: (field: FieldDeclaration, view: string | undefined) => boolean,
): { fields: FieldDeclaration[]; downgrades: Downgrade[] } {
  const fields = new Set<FieldDeclaration>();
  const downgrades = new Set<Downgrade>();
  const seen = new Map<FieldDeclarations, Set<string | undefined>>();
  function visit(block: FieldDeclarations, blockView: string | undefined): void {
    const views = remember(seen, block, () => new Set<string | undefined>());
    if (views.has(blockView)) return;
    views.add(blockView);
    for (const step of block.downgrades) downgrades.add(step);
    for (const field of block.filter((each) => isIncluded(each, blockView))) {
      fields.add(field);
      if (field.fields) visit(field.fields, blockView);
      else if (field.presenter)
        for (const each of listCases(getAssociatedDeclaration(field))) visit(each.fields, field.view);
    }
  }
  for (const { fields: own, meta } of listCases(declaration))
    for (const block of meta ? [own, meta] : [own]) visit(block, view);
  return { fields: [...fields], downgrades: [...downgrades] };
}

export const isInView = ({ views }: FieldDeclaration, view: string | undefined): boolean =>
  !views || views.includes(view ?? '');

/**
 * Returns a function that computes a version's shape key. Versions with equal keys present the same shape. The key is
 * built from the version limits and downgrades, which is much faster than comparing schemas.
 */
export function buildShapeKeys(declaration: Declaration): (version: Version, view?: string) => string {
  const tests = new Map<string | undefined, ((version: Version) => boolean)[]>();
  function buildTests(view: string | undefined): ((version: Version) => boolean)[] {
    const { fields, downgrades } = listPresenterParts(declaration, view, isInView);
    const limited = [...fields, ...listCases(declaration).flatMap(({ roots }) => roots)].filter(
      ({ since, until, before, versions }) => (since ?? until ?? before ?? versions) != null,
    );
    return [
      ...limited.map((limits) => (version: Version) => isWithinLimits(version, limits)),
      ...downgrades.map((step) => (version: Version) => runsFor(version, step)),
    ];
  }
  // A version's routes are built together, and several of them use the same presenter, so the last key is cached.
  let last: { version: Version; view: string | undefined; shapeKey: string } | undefined;
  return (version, view) => {
    if (last?.version !== version || last.view !== view) {
      const results = remember(tests, view, buildTests).map((test) => Number(test(version)));
      last = { version, view, shapeKey: `${getObjectId(declaration)} ${view} ${results.join('')}` };
    }
    return last.shapeKey;
  };
}
