import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { remember } from '../../json/values.js';
import type { PartReader, Piece } from './rule-marks.js';
import { readValibot, unwrapValibot } from './valibot-rules.js';
import { readZod, readZod3 } from './zod-rules.js';

/** A place, and a mark there. A place with no mark says only that it exists. */
type Found = readonly [path: string, mark?: string];

// A lazy schema may make new ones for ever.
const MAX_PARTS = 20_000;
const MAX_LEVELS = 64;

/**
 * What a schema does that its JSON Schema cannot say. Every path of the schema has a list of marks, in the order in
 * which they apply, and most lists are empty. `opaque` marks what cannot be read at all.
 */
export function readHiddenRules(schema: StandardSchemaV1): Record<string, string[]> {
  const standard = schema['~standard'];
  const isDescribed = 'jsonSchema' in standard;
  const isWrapped = standard.vendor === 'valibot' && isDescribed && !('kind' in schema);
  const root = isWrapped ? unwrapValibot(standard as unknown as StandardJSONSchemaV1.Props) : schema;
  const read = readerOf(schema);
  if (!read || !root) return { '': isDescribed ? [] : ['opaque'] };

  const rules = new Map<string, string[]>();
  for (const [path, mark] of new Walk(read).through(root, isDescribed)) {
    const marks = remember(rules, path.replace(/^\//, ''), () => []);
    if (mark !== undefined) marks.push(mark);
  }
  return Object.fromEntries([...rules].sort(([a], [b]) => (a < b ? -1 : 1)));
}

function readerOf(schema: StandardSchemaV1): PartReader | undefined {
  const { vendor } = schema['~standard'];
  if (vendor === 'valibot') return readValibot;
  if (vendor !== 'zod') return undefined;
  return '_zod' in schema ? readZod : '_def' in schema ? readZod3 : undefined;
}

class Walk {
  readonly #around = new Set<unknown>();
  #parts = 0;

  constructor(readonly read: PartReader) {}

  through(part: unknown, isDescribed: boolean): Found[] {
    if (this.#around.has(part)) return [['']];
    if (++this.#parts > MAX_PARTS || this.#around.size > MAX_LEVELS) return [['', 'opaque']];
    this.#around.add(part);
    const found = this.read(part as never, isDescribed).flatMap((piece) => this.#piece(piece, isDescribed));
    this.#around.delete(part);
    return [[''], ...found];
  }

  #piece(piece: Piece, isDescribed: boolean): Found[] {
    if (typeof piece === 'string') return [['', piece]];
    if ('step' in piece)
      return this.through(piece.part, isDescribed).map(([path, mark]) => [piece.step + path, mark]);
    // The paths of a pipe's output are not the client's, so its marks stay where the pipe is.
    if ('pipe' in piece)
      return this.through(piece.pipe, false).flatMap(([path, mark]): Found[] =>
        mark === undefined ? [] : [['', `pipe ${JSON.stringify(path.replace(/^\//, ''))} ${mark}`]],
      );
    const cases = piece.cases.map(({ tag, part }) =>
      this.through(part, isDescribed).map(([path, mark]): Found => [
        path,
        mark && `case ${JSON.stringify(tag)} ${mark}`,
      ]),
    );
    return cases.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1)).flat();
  }
}
