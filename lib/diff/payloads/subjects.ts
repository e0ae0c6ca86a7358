import type { Difference } from '../difference.js';
import type { PayloadField } from './payload-paths.js';

/** What messages call a payload and one of its fields, such as `The response` and `Response field`. */
export interface Subjects {
  readonly whole: string;
  readonly field: string;
}

/** Makes a sentence of a schema difference: "is removed" becomes `Response field "title" is removed.` */
export function addSubject(subjects: Subjects, difference: Difference, field?: PayloadField): Difference {
  const { path, message } = difference;
  const subject = path ? `${subjects.field} "${path}"` : subjects.whole;
  const sentence = { ...difference, message: `${subject} ${message}.` };
  if (!field) return sentence;
  const subjectInPayload = field.path ? `Field "${field.path}"` : 'It';
  return { ...sentence, payload: { name: field.name, message: `${subjectInPayload} ${message}.` } };
}
