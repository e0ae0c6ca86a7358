import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { shortenPath } from './source-location.js';

/** Reads a user's text file, and refuses one that would be misread. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  throw new Error(
    `${shortenPath(file)} is ${bytes.includes(0) ? 'saved as UTF-16' : 'not valid UTF-8'}. Save it as UTF-8.`,
  );
}
