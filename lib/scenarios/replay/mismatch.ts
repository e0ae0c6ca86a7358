import type { ValuePath } from '../../json/value-path.js';

/** One value of a response that differs from its recording. */
export interface Mismatch {
  readonly path: ValuePath;
  /**
   * A change of seed data may cause `value` and `length`. `type` also covers a value that has lost its form,
   * its distance from the request, or its equality with another value.
   */
  readonly kind: 'added' | 'lost' | 'type' | 'value' | 'length';
  /** What follows the path in a sentence, such as `was "a", and is now "b"`. It shows no secret. */
  readonly description: string;
}
