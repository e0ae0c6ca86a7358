import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { shortenPath } from '../../errors/source-location.js';
import { formatList } from '../../errors/wording.js';
import { paint, type Terminal } from '../terminal.js';

/** What a generator wants to do. Nothing is written until all of it is known to be possible. */
export interface Scaffold {
  /** New files, by path. */
  readonly files: Map<string, string | Buffer>;
  /** The new contents of the routes file. */
  readonly edit?: { readonly file: string; readonly text: string };
  /** What the user still has to do. */
  readonly notes: string[];
}

/** Unlike `existsSync`, this is also true of a broken symbolic link. */
export const exists = (file: string): boolean => lstatSync(file, { throwIfNoEntry: false }) !== undefined;

/** Writes the files and prints the notes. If any new file already exists, it throws before writing anything. */
export function applyScaffold({ files, edit, notes }: Scaffold, terminal: Terminal, dryRun = false): void {
  const taken = [...files.keys()].filter(exists).map(shortenPath);
  if (taken.length)
    throw new Error(
      `${formatList(taken, 'and')} already ${taken.length > 1 ? 'exist' : 'exists'}, so nothing was written. Choose another name, or move that away.`,
    );
  for (const [file, text] of files) {
    if (!dryRun) {
      mkdirSync(path.dirname(file), { recursive: true });
      writeFileSync(file, text, { flag: 'wx' });
    }
    terminal.out(`${paint(terminal, 'green', 'create')}  ${shortenPath(file)}\n`);
  }
  if (edit) {
    if (!dryRun) writeFileSync(edit.file, edit.text);
    terminal.out(`${paint(terminal, 'yellow', 'update')}  ${shortenPath(edit.file)}\n`);
  }
  for (const note of dryRun ? [...notes, 'This was a dry run, so nothing was written.'] : notes)
    terminal.out(`\n${note}\n`);
}

/** Formats a string as a single-quoted literal. */
export const toLiteral = (text: string): string =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
