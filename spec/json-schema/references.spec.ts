import { expect } from 'chai';
import { resolveReference } from '../../lib/json-schema/references.js';

describe('resolveReference', () => {
  const target = { type: 'string' };
  const root = { $defs: { Post: target, 'a/b': target, 'a b': target, 'a%20c': target } };

  for (const [title, ref, expected] of [
    ['resolves # to the root', '#', root],
    ['resolves a definition', '#/$defs/Post', target],
    ['unescapes a slash in a name', '#/$defs/a~1b', target],
    ['decodes a percent-encoded name', '#/$defs/a%20b', target],
    ['finds a name that only looks encoded', '#/$defs/a%20c', target],
    ['does not find an inherited property', '#/$defs/constructor', undefined],
    ['does not follow an anchor', '#Post', undefined],
    ['does not follow a pointer into another document', 'other.json#/$defs/Post', undefined],
  ]) {
    it(title, () => expect(resolveReference(root, ref)).to.equal(expected));
  }
});
