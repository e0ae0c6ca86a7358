import { SourceLocation } from '../../errors/source-location.js';
import { suggest } from '../../errors/wording.js';
import { isThenable } from '../../json/values.js';
import { SHAPE_KEY } from '../../symbols.js';
import { toVersion, type ParsedVersion, type VersionLike } from '../../versions/version.js';
import { defuseAll } from '../../json/promises.js';
import {
  caseOf,
  compileMembers,
  compilePresenter,
  showEach,
  type Refuse,
  type Show,
} from './compile-presenter.js';
import { declarePresenter } from './declare-presenter.js';
import {
  listCases,
  DECLARATION,
  rootKey,
  findRoot,
  visibleMembers,
  type Declaration,
  type FieldDeclaration,
  type Root,
} from './declaration.js';
import { buildShapeKeys } from './presenter-parts.js';
import { presenterSchema } from './presenter-schema.js';
import type { Presenter, PresenterBlock, PresentOptions } from './presenter-types.js';
import { misfit, rowsOf } from './rows.js';
import { wholeValue } from './whole-value.js';

interface Compiled {
  readonly show: Show;
  readonly members: readonly FieldDeclaration[];
  readonly meta: (meta: unknown, options: PresentOptions) => unknown;
  readonly root: Root | undefined;
  readonly version: ParsedVersion;
}

const NO_OPTIONS: PresentOptions = Object.freeze({});

/**
 * Says which fields of a model each version shows. Nothing that is not declared is shown.
 *
 * @example
 * const Post = definePresenter<PostRow>('Post', ({ field }) => {
 *   field('id', { type: 'integer' });
 *   field('text', { source: 'body', before: 2 });
 *   field('body', { since: 2 });
 * });
 */
export function definePresenter<Model extends object = Record<string, unknown>>(
  name: string,
  block: PresenterBlock<Model>,
): Presenter<string extends keyof Model ? object : Model> {
  const place = new SourceLocation(definePresenter);
  const declaration = place.blame(() => {
    if (typeof name !== 'string')
      throw new TypeError("definePresenter() needs a name first, as in definePresenter('Post', block).");
    return declarePresenter(name, block as unknown as PresenterBlock<Record<string, unknown>>);
  });
  return toPresenter(declaration, place);
}

export function toPresenter(declaration: Declaration, place: SourceLocation): Presenter<object> {
  const { name } = declaration;
  const cases = listCases(declaration);
  const metaFields = cases.find(({ meta }) => meta)?.meta;
  const refuse: Refuse = (what) => place.fail(`${name} got ${what}`);
  const refuseMeta: Refuse = (what) => place.fail(`The meta of ${name} got ${what}`);
  const wholeMeta = wholeValue((problem) => place.fail(`The meta of ${name} ${problem}`));
  const cache = new WeakMap<ParsedVersion, Map<string | undefined, Compiled>>();
  let last: { like: VersionLike; view: string | undefined; compiled: Compiled } | undefined;

  function compile(like: VersionLike, view: string | undefined): Compiled {
    const version = toVersion(like);
    const views = cache.get(version) ?? new Map<string | undefined, Compiled>();
    let compiled = views.get(view);
    if (!compiled) {
      checkView(declaration, view);
      compiled = {
        show: compilePresenter(declaration, version, view, refuse),
        members: cases.flatMap(({ members }) => visibleMembers(members, version, view)),
        meta: metaFields ? compileMembers(metaFields, version, view, refuseMeta) : wholeMeta,
        root: findRoot(declaration, version),
        version,
      };
      cache.set(version, views.set(view, compiled));
    }
    last = { like, view, compiled };
    return compiled;
  }

  function present(given: unknown, version: VersionLike, options: PresentOptions): unknown {
    const { view, meta } = options;
    const compiled =
      last !== undefined && last.like === version && last.view === view
        ? last.compiled
        : compile(version, view);
    const rows = Array.isArray(given) ? given : rowsOf(given, compiled.members);
    const shown = rows
      ? showEach(rows, compiled.show, options)
      : given == null
        ? null
        : compiled.show(given, options);
    const own =
      declaration.union && !rows && given != null
        ? findRoot(caseOf(declaration, given, refuse), compiled.version)
        : compiled.root;
    const root = rootKey(own, rows !== undefined, options.root);
    if (meta === undefined) return root === undefined ? shown : { [root]: shown };
    if (isThenable(meta)) refuseMeta(misfit(meta, 'row'));
    if (root !== undefined)
      return { [root]: shown, meta: meta === null ? null : compiled.meta(meta, options) };
    if (rows && options.root !== false && cases.some((each) => findRoot(each, compiled.version)))
      place.fail(
        `The cases of ${name} differ in their root keys, so a list has none for meta to stand beside. Pass one as the root option.`,
      );
    // A version from before the root key has no place for `meta`, which is meant. A presenter with none at all is a mistake.
    if (cases.some(({ roots }) => roots.length > 0)) return shown;
    throw new TypeError(`${name} has no root key for meta to stand beside. Declare one with root().`);
  }

  const presenter: Presenter<object> = {
    name,
    present(rows, version, options = NO_OPTIONS) {
      try {
        return present(rows, version, options);
      } catch (error) {
        // The first promise stops the work, and nobody will await the others.
        defuseAll([rows, options.meta]);
        throw error;
      }
    },
    jsonSchema(version, { view, list = false, root } = {}) {
      checkView(declaration, view);
      // Only a list's schema holds the meta, and a mistake there should show at boot too.
      if (metaFields) compile(version, view);
      return presenterSchema(declaration, toVersion(version), view, list, root);
    },
  };
  return Object.freeze(
    Object.defineProperties(presenter, {
      [DECLARATION]: { value: declaration },
      [SHAPE_KEY]: { value: buildShapeKeys(declaration) },
    }),
  );
}

function checkView({ name, views }: Declaration, view: string | undefined): void {
  if (view === undefined || views.has(view)) return;
  const advice = views.size ? suggest(view, [...views]) : 'Declare it with view().';
  throw new TypeError(`${name} has no view "${view}". ${advice}`);
}
