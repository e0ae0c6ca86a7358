import type { StandardSchemaV1 } from '@standard-schema/spec';
import { MAX_ISSUES, type ValidationIssue } from '../../errors/invalid-request.js';
import { wellFormed } from '../../paths/build-path.js';
import { escapeKey, ITEM, type ValuePath } from '../../json/value-path.js';
import type { Hint } from '../../schema-libraries/input/read-input.js';
import { Validation } from '../../schema-libraries/schema-adapter.js';
import { withinSent } from './sent-path.js';

const MAX_TEXT = 500;

export const isSchema = (value: unknown): value is StandardSchemaV1 =>
  typeof (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard']?.validate === 'function';

/** `#/phones/0/number` */
export function toPointer(place: ValuePath): string {
  const encode = (key: string): string =>
    encodeURI(wellFormed(escapeKey(key.slice(0, MAX_TEXT)))).replaceAll('#', '%23');
  return ['#', ...place.map((step) => (step === ITEM ? '-' : encode(String(step))))].join('/');
}

/** Collects what is wrong with a payload. Past the cap it only counts. */
export class ValidationIssues {
  readonly listed: ValidationIssue[] = [];
  count = 0;

  constructor(
    readonly sent: unknown,
    readonly validation = new Validation(),
  ) {}

  /** `wanted` is the path, below the place, of a key that the client has to send. */
  add(place: ValuePath, detail: string, wanted: ValuePath = []): void {
    if (++this.count > MAX_ISSUES) return;
    const sent = withinSent(place, this.sent);
    const pointer = toPointer(sent.length < place.length ? sent : [...place, ...wanted]);
    this.listed.push({ pointer, detail: detail.slice(0, MAX_TEXT) });
  }

  /** Says how to send a value that the schema refused. A union reports only itself, so there the hint is added. */
  explain(hints: readonly Hint[]): void {
    for (const { place, detail } of hints) {
      const pointer = toPointer(place);
      const fault = this.listed.find((each) => each.pointer === pointer);
      if (fault) fault.detail = detail;
      else if (this.listed.some((each) => pointer.startsWith(`${each.pointer}/`))) this.add(place, detail);
    }
  }

  /** `locate` turns a place in the schema's value into one in the whole payload. */
  addIssues(issues: readonly StandardSchemaV1.Issue[], locate: (place: ValuePath) => ValuePath): void {
    const add = (place: ValuePath, detail: string): void =>
      this.add(this.count < MAX_ISSUES ? locate(place) : place, detail);
    for (const issue of issues) {
      const place = (issue.path ?? []).map((step) => String(typeof step === 'object' ? step.key : step));
      // Zod reports all of an object's unknown keys as one issue on the object.
      const { code, keys } = issue as { code?: unknown; keys?: unknown };
      if (code === 'unrecognized_keys' && Array.isArray(keys))
        for (const key of keys) add([...place, String(key)], 'Unrecognized key');
      else add(place, issue.message);
    }
  }
}
