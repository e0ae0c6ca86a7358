import { checkOptions, RECORD, STRING } from '../errors/check-options.js';
import { SourceLocation } from '../errors/source-location.js';
import { isRecord } from '../json/values.js';
import { ITEM, parseMapPath } from '../json/value-path.js';
import { toPresenter } from './presenters/define-presenter.js';
import { getDeclaration, noMembers, type Declaration } from './presenters/declaration.js';
import type { Presenter } from './presenters/presenter-types.js';
import {
  mapVariants,
  type ByDiscriminator,
  type BySchema,
  type Variants,
} from './requests/mapping/variants.js';

interface ByKindOfRow<Cases> {
  /** The key of the row that tells which kind it is. */
  by: string;
  /** A presenter for each of its values. */
  cases: Cases;
}

type ModelOf<P> = P extends Presenter<infer Model> ? Model : never;

/**
 * A presenter that shows each row with the presenter for its kind.
 *
 * @example
 * const Payment = variants({ by: 'kind', cases: { card: Card, bank: Bank } });
 */
export function variants<Cases extends Readonly<Record<string, Presenter>>>(
  cases: ByKindOfRow<Cases>,
): Presenter<ModelOf<Cases[keyof Cases]>>;
/**
 * Maps a union in a request, with a map for each of its cases. `to` moves the union itself.
 *
 * @example
 * map: { 'pets[]': variants({ by: 'type', cases: { dog: { bark: 'sound' }, cat: { meow: 'sound' } } }) }
 */
export function variants<const To extends string | undefined = undefined>(
  cases: ByDiscriminator | readonly BySchema[],
  options?: { to?: To },
): Variants<NoInfer<To>>;
export function variants(given: unknown, options?: { to?: string }): Presenter | Variants {
  const cases = isRecord(given) && isRecord(given.cases) ? given.cases : {};
  const isForRows = Object.values(cases).some((each) => getDeclaration(each) ?? typeof each === 'function');
  if (!isForRows) return mapVariants(given as ByDiscriminator, options);
  const place = new SourceLocation(variants);
  return toPresenter(
    place.blame(() => unionOf(given, options)),
    place,
  );
}

function unionOf(given: unknown, options: unknown): Declaration {
  const { by, cases } = checkOptions<ByKindOfRow<object>>('variants()', given, { by: STRING, cases: RECORD });
  const path = by ? parseMapPath(by) : [ITEM];
  if (path.includes(ITEM) || options !== undefined)
    throw new TypeError(
      "variants() of presenters takes only the key that tells rows apart, and the cases. Write { by: 'type', cases }.",
    );
  const declarations = new Map<string, Declaration>();
  for (const [tag, presenter] of Object.entries(cases)) {
    const declaration = getDeclaration(presenter);
    if (!declaration)
      throw new TypeError(
        `The case "${tag}" of variants() is not a presenter. Give it what definePresenter() returns.`,
      );
    declarations.set(tag, declaration);
  }
  const all = [...new Set(declarations.values())];
  return {
    name: all.map(({ name }) => name).join('Or'),
    members: noMembers(),
    roots: [],
    views: new Set(all.flatMap(({ views }) => [...views])),
    union: { by: path as string[], cases: declarations },
  };
}
