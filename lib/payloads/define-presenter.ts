import { Source } from '../errors/source.js';
import { suggest } from '../errors/wording.js';
import { toVersion, type ParsedVersion, type VersionLike } from '../versions/version.js';
import { compileMembers, showEach, type Show } from './compile-presenter.js';
import { DECLARATION, declarePresenter, isIn, type Root } from './presenter-members.js';
import { presenterSchema } from './presenter-schema.js';
import type { Presenter, PresenterBlock, PresentOptions } from './presenter-types.js';

interface Compiled {
  readonly show: Show;
  readonly meta: Show | undefined;
  readonly root: Root | undefined;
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
  const declaration = new Source(definePresenter).blame(() => {
    if (typeof name !== 'string')
      throw new TypeError("definePresenter() needs a name first, as in definePresenter('Post', block).");
    return declarePresenter(name, block as unknown as PresenterBlock<Record<string, unknown>>);
  });
  const cache = new WeakMap<ParsedVersion, Map<string | undefined, Compiled>>();
  let last: { like: VersionLike; view: string | undefined; compiled: Compiled } | undefined;

  function compile(like: VersionLike, view: string | undefined): Compiled {
    const version = toVersion(like);
    const views = cache.get(version) ?? new Map<string | undefined, Compiled>();
    let compiled = views.get(view);
    if (!compiled) {
      if (view !== undefined && !declaration.views.has(view)) {
        throw new TypeError(
          `${name} has no view "${view}". ${declaration.views.size ? suggest(view, [...declaration.views]) : 'Declare it with view().'}`,
        );
      }
      compiled = {
        show: compileMembers(declaration.members, version, view),
        meta: declaration.meta && compileMembers(declaration.meta, version, view),
        root: declaration.roots.findLast((root) => isIn(version, root)),
      };
      cache.set(version, views.set(view, compiled));
    }
    last = { like, view, compiled };
    return compiled;
  }

  const rootKey = (
    { root }: Compiled,
    list: boolean,
    given: string | false | undefined,
  ): string | undefined => (given === false ? undefined : (given ?? (list ? root?.plural : root?.name)));

  const presenter: Presenter<object> = {
    name,
    present(rows, version, options = NO_OPTIONS) {
      const { view } = options;
      const compiled =
        last !== undefined && last.like === version && last.view === view
          ? last.compiled
          : compile(version, view);
      const list = Array.isArray(rows);
      const shown = list
        ? showEach(rows, compiled.show, options)
        : rows == null
          ? null
          : compiled.show(rows, options);
      const root = rootKey(compiled, list, options.root);
      if (options.meta === undefined) return root === undefined ? shown : { [root]: shown };
      if (root !== undefined)
        return { [root]: shown, meta: compiled.meta ? compiled.meta(options.meta, options) : options.meta };
      // A version from before the root key has no place for `meta`, which is meant. A presenter with none at all is a mistake.
      if (declaration.roots.length > 0) return shown;
      throw new TypeError(`${name} has no root key for meta to stand beside. Declare one with root().`);
    },
    jsonSchema(version, { view, list = false, root } = {}) {
      return presenterSchema(
        declaration,
        toVersion(version),
        view,
        list,
        rootKey(compile(version, view), list, root),
      );
    },
  };
  return Object.freeze(Object.defineProperty(presenter, DECLARATION, { value: declaration }));
}
