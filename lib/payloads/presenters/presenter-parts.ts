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
import {
  compareSteps,
  getInnerView,
  getNestedKey,
  getSourceKey,
  listBlocks,
  listNestedSteps,
} from './downgrades/nested-keys.js';
import { listSuccessors } from './downgrades/successors.js';

type IsIncluded = (field: FieldDeclaration, view: string | undefined) => boolean;

/** Lists every field and downgrade that a presenter reaches, through nested blocks, cases and other presenters. */
export function listPresenterParts(
  declaration: Declaration,
  view: string | undefined,
  isIncluded: IsIncluded,
): { fields: FieldDeclaration[]; downgrades: Downgrade[] } {
  const fields = new Set<FieldDeclaration>();
  const downgrades = new Set<Downgrade>();
  const seen = new Map<FieldDeclarations, Set<string>>();
  function visit(block: FieldDeclarations, blockView: string | undefined, isByVersion: boolean): void {
    const visits = remember(seen, block, () => new Set<string>());
    const visitKey = `${blockView} ${isByVersion}`;
    if (visits.has(visitKey)) return;
    visits.add(visitKey);
    for (const step of block.downgrades) downgrades.add(step);
    if (isByVersion) for (const step of listReadableSteps(block, blockView, isIncluded)) downgrades.add(step);
    for (const field of block.filter((each) => isIncluded(each, blockView))) {
      fields.add(field);
      for (const { field: successor, after } of isByVersion ? listSuccessors(block, field) : [])
        for (const step of listNestedSteps(successor, after)) downgrades.add(step);
      if (field.fields) visit(field.fields, blockView, isByVersion);
      else if (field.presenter)
        for (const each of listCases(getAssociatedDeclaration(field)))
          visit(each.fields, field.view, isByVersion || each.stepOrder === 'version');
    }
  }
  for (const { fields: own, meta, stepOrder } of listCases(declaration))
    for (const block of meta ? [own, meta] : [own]) visit(block, view, stepOrder === 'version');
  return { fields: [...fields], downgrades: [...downgrades] };
}

/**
 * In 'version' order, nested rows are converted for whatever reads them, even if no field shows them. This lists the
 * downgrades that may run because a block's own downgrades or fields read its nested keys.
 */
function listReadableSteps(
  root: FieldDeclarations,
  rootView: string | undefined,
  isIncluded: IsIncluded,
): Downgrade[] {
  const steps: Downgrade[] = [];
  const seen = new Set<FieldDeclaration>();
  function visit(block: FieldDeclarations, view: string | undefined): void {
    const shownKeys = block.filter((field) => isIncluded(field, view)).map(getNestedKey);
    for (const field of block) {
      const key = getNestedKey(field);
      if (key === undefined || seen.has(field)) continue;
      if (shownKeys.includes(key) && !isIncluded(field, view)) continue;
      seen.add(field);
      for (const inner of listBlocks(field)) {
        steps.push(...inner.downgrades);
        visit(inner, getInnerView(field, view));
      }
    }
  }
  visit(root, rootView);

  const nestedKeys = root.flatMap((field) => getNestedKey(field) ?? []);
  const mayReadNested = (field: FieldDeclaration): boolean => {
    const key = getSourceKey(field);
    if (key === undefined || field.if || typeof field.hashKey === 'function') return true;
    return field.kind === 'field' && nestedKeys.includes(key);
  };
  if (root.some((field) => isIncluded(field, rootView) && mayReadNested(field))) return steps;
  return steps.filter((step) => root.downgrades.some((own) => compareSteps(own, step) < 0));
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
