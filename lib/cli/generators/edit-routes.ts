import { readText } from '../../errors/read-text.js';
import { shortPath } from '../../errors/source-location.js';
import { getErrorMessage } from '../../errors/wording.js';
import type { Engine } from '../../route-set/engine.js';
import type { Api } from '../../table/api.js';
import type { ParsedVersion } from '../../versions/version.js';
import { bootIn, evaluateRoutes } from '../routes-file.js';
import { RoutesEditor, UnsafeEdit } from './routes-editor.js';
import type { Scaffold } from './scaffold.js';

type FindVersion = (version: ParsedVersion) => ReturnType<RoutesEditor['findVersion']>;

interface Edit {
  readonly file: string;
  readonly api: Api;
  readonly make: (editor: RoutesEditor, find: FindVersion) => void;
  /** Given the edited routes, says what is wrong with them, if anything is. */
  readonly verify: (edited: Engine) => string | undefined;
  /** What to tell the user to do instead. */
  readonly byHand: string;
}

/** Edits the routes file only if the result loads and means what it should. Otherwise it gives a note. */
export async function editRoutes({
  file,
  api,
  make,
  verify,
  byHand,
}: Edit): Promise<Pick<Scaffold, 'edit' | 'notes'>> {
  try {
    const editor = new RoutesEditor(readText(file));
    make(editor, (version) => {
      const [, place, line] = /^(.*):(\d+)$/.exec(api.declared(version).source.toString()) ?? [];
      if (place !== shortPath(file)) throw new UnsafeEdit(`version ${version.label} is declared in ${place}`);
      return editor.findVersion(version, Number(line));
    });
    const text = editor.toString();
    const problem = verify(bootIn(await evaluateRoutes(file, text), file).draft);
    if (problem) throw new UnsafeEdit(problem);
    return { edit: { file, text }, notes: [] };
  } catch (error) {
    const reason =
      error instanceof UnsafeEdit ? error.message : `the result would not load (${getErrorMessage(error)})`;
    return { notes: [`${shortPath(file)} was left as it is, because ${reason}. ${byHand}`] };
  }
}
