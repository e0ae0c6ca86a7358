import { getOwn, unescapeKey } from '../json/value-path.js';

/** The schema that a reference such as `#/$defs/Post` points to in a document. It gives nothing if there is none. */
export const resolveReference = (root: unknown, ref: string): unknown =>
  ref.split('/').slice(1).map(unescapeKey).reduce(getOwn, root);
