import { SchemaDiff } from '../json-schema/compare/schema-diff.js';
import type { JsonSchema } from '../json-schema/definitions.js';
import { joinValuePaths } from '../json/value-path.js';
import type { PresenterUseSnapshot, Snapshot } from '../snapshots/snapshot-format.js';
import { breaking, type Difference } from './difference.js';
import {
  createRequestFieldFinder,
  createResponseFieldFinder,
  findSchemaAt,
  getParentPrefix,
  isRequiredAt,
  type FindField,
  type PayloadField,
} from './payload-paths.js';

/** What messages call a payload and one of its fields, such as `The response` and `Response field`. */
export interface Subjects {
  readonly whole: string;
  readonly field: string;
}

/** The older or the newer side of a comparison. */
interface Side {
  readonly snapshot: Snapshot;
  readonly schema: unknown;
  /** The path of `schema` within the whole payload. */
  readonly base: string;
  readonly findField: FindField;
}

interface PayloadComparison {
  readonly isInput: boolean;
  readonly subjects: Subjects;
  readonly older: Side;
  readonly newer: Side;
}

/** A renamed field may hold its own presenter again, so the search inside renamed fields needs a limit. */
const MAX_RENAME_DEPTH = 3;

/** Makes a sentence of a schema difference: "is removed" becomes `Response field "title" is removed.` */
export function addSubject(subjects: Subjects, difference: Difference, field?: PayloadField): Difference {
  const { path, message } = difference;
  const subject = path ? `${subjects.field} "${path}"` : subjects.whole;
  const sentence = { ...difference, message: `${subject} ${message}.` };
  if (!field) return sentence;
  const subjectInPayload = field.path ? `Field "${field.path}"` : 'It';
  return { ...sentence, payload: { name: field.name, message: `${subjectInPayload} ${message}.` } };
}

/**
 * Compares the payloads of two snapshots. `SchemaDiff` gives the verdicts. This adds the request or presenter that each
 * difference is in, and reports a removed field and an added one with the same origin as a rename.
 */
export class PayloadDiff {
  readonly input: SchemaDiff;
  readonly output: SchemaDiff;

  constructor(
    readonly older: Snapshot,
    readonly newer: Snapshot,
  ) {
    this.input = new SchemaDiff('input', older, newer);
    this.output = new SchemaDiff('output', older, newer);
  }

  compareRequests(
    subjects: Subjects,
    older: { schema: JsonSchema; name: string | undefined },
    newer: typeof older,
  ): Difference[] {
    const toSide = (snapshot: Snapshot, { schema, name }: typeof older): Side => ({
      snapshot,
      schema,
      base: '',
      findField: createRequestFieldFinder(snapshot, name),
    });
    return this.#compare({
      isInput: true,
      subjects,
      older: toSide(this.older, older),
      newer: toSide(this.newer, newer),
    });
  }

  compareResponses(
    subjects: Subjects,
    older: { schema: JsonSchema; showing: PresenterUseSnapshot | undefined },
    newer: typeof older,
  ): Difference[] {
    const toSide = (snapshot: Snapshot, { schema, showing }: typeof older): Side => ({
      snapshot,
      schema,
      base: '',
      findField: createResponseFieldFinder(snapshot, showing),
    });
    const whole = {
      isInput: false,
      subjects,
      older: toSide(this.older, older),
      newer: toSide(this.newer, newer),
    };
    const [was, is] = [older.showing, newer.showing];
    if (!was || !is || was.root === is.root) return this.#compare(whole);

    // The root key differs. That is reported once, and then what is inside the keys is compared.
    const inner = {
      ...whole,
      older: descend(whole.older, was.root ?? ''),
      newer: descend(whole.newer, is.root ?? ''),
    };
    if (!inner.older.schema || !inner.newer.schema) return this.#compare(whole);
    const move = describeRootChange(was.root, is.root);
    const metaDifferences = this.output
      .compare(was.root ? older.schema : { type: 'object' }, is.root ? newer.schema : { type: 'object' })
      .filter(({ path }) => path === 'meta' || path.startsWith('meta/'));
    return [
      {
        ...breaking(`${subjects.whole} ${move}.`, 'Read it there.'),
        payload: { name: is.presenter, message: `It ${move}.` },
      },
      ...this.#compare(inner),
      ...metaDifferences.map((each) => addSubject(subjects, each)),
    ];
  }

  #compare(comparison: PayloadComparison, depth = 0): Difference[] {
    const { isInput, subjects, older, newer } = comparison;
    const differences = (isInput ? this.input : this.output).compare(older.schema, newer.schema);
    const renames = new Map(
      differences.map((each) => [each, findRenameTarget(each, differences, comparison)]),
    );
    const targets = new Set(renames.values());
    return differences
      .filter((each) => !targets.has(each))
      .flatMap((each) => {
        const target = renames.get(each);
        if (target) return this.#compareRenamed(each, target, comparison, depth);
        return reportOnSide(each.kind === 'removed' ? older : newer, subjects, each);
      });
  }

  #compareRenamed(
    removed: Difference,
    added: Difference,
    comparison: PayloadComparison,
    depth: number,
  ): Difference[] {
    const { isInput, subjects, older, newer } = comparison;
    const inner = { ...comparison, older: descend(older, removed.path), newer: descend(newer, added.path) };
    const parent = getParentPrefix(removed.path);
    const newName =
      parent === getParentPrefix(added.path) ? added.path.slice(parent.length) : inner.newer.base;
    const rename = {
      ...removed,
      message: `is renamed to "${newName}"`,
      advice: isInput ? 'Send the new name.' : 'Read the new name.',
    };
    const presence = diffPresence(
      isInput,
      isRequiredAt(older.schema, removed.path, older.snapshot),
      isRequiredAt(newer.schema, added.path, newer.snapshot),
    );
    const canDescend = depth < MAX_RENAME_DEPTH && inner.older.schema && inner.newer.schema;
    return [
      reportOnSide(older, subjects, rename),
      ...presence.map((each) => reportOnSide(newer, subjects, { ...each, path: added.path })),
      ...(canDescend ? this.#compare(inner, depth + 1) : []),
    ];
  }
}

const descend = (side: Side, path: string): Side => ({
  ...side,
  schema: findSchemaAt(side.schema, path, side.snapshot),
  base: joinValuePaths(side.base, path),
});

/** Words a schema difference with the path and the field that it has on one side. */
function reportOnSide(side: Side, subjects: Subjects, difference: Difference): Difference {
  const path = joinValuePaths(side.base, difference.path);
  return addSubject(subjects, { ...difference, path }, side.findField(path));
}

/** For a removed field, the added field with the same origin, if there is exactly one. */
function findRenameTarget(
  removed: Difference,
  differences: readonly Difference[],
  { isInput, older, newer }: PayloadComparison,
): Difference | undefined {
  const findOrigin = (side: Side, { path }: Difference): string | undefined =>
    side.findField(joinValuePaths(side.base, path))?.origin;
  const origin = removed.kind === 'removed' ? findOrigin(older, removed) : undefined;
  if (origin === undefined) return undefined;
  // A presenter's sources are relative to its own row, so in a response only siblings can have the same origin.
  const isInScope = ({ path }: Difference): boolean =>
    isInput || getParentPrefix(path) === getParentPrefix(removed.path);
  const candidates = differences.filter(
    (each) => each.kind === 'added' && isInScope(each) && findOrigin(newer, each) === origin,
  );
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** `SchemaDiff` sees a renamed field as two fields, so it cannot tell whether that became required or optional. */
function diffPresence(isInput: boolean, wasRequired: boolean, isRequired: boolean): Difference[] {
  if (isInput) return isRequired && !wasRequired ? [breaking('is now required', 'Send it.')] : [];
  return wasRequired && !isRequired ? [breaking('may now be missing', 'Handle its absence.')] : [];
}

function describeRootChange(older: string | undefined, newer: string | undefined): string {
  if (!older) return `is now wrapped in the root key "${newer}"`;
  if (!newer) return `is no longer wrapped in the root key "${older}"`;
  return `is wrapped in the root key "${newer}" instead of "${older}"`;
}
