import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { defineRequest, variants } from '../../../../lib/payloads/index.js';

const text = z.string();
const partial = (members) => z.object(members).partial();
const nullable = (members) => partial(members).nullable();
const renaming = (older, renamed, newer) =>
  defineRequest('Update', { 1: { schema: partial(older) }, 2: { schema: partial(newer), renamed } });
const mapping = (schema, map) => defineRequest('Update', { 1: { schema, map } });

describe('a null that passes through renamed or a map', () => {
  const toProfile = { 'avatar/url': 'profile/avatar_url' };
  const toStreet = { 'address/line_1': 'street' };
  const avatar = nullable({ url: text });
  const profile = nullable({ bio: text, avatar_url: text.nullable() });
  const Profile = renaming({ avatar, profile: nullable({ bio: text }) }, toProfile, { profile });
  const Address = defineRequest('Address', {
    1: { schema: partial({ line_1: text, town: text }), map: { town: 'city' } },
  });
  const address = nullable({ line_1: text, city: text });

  for (const [what, request, sent, received] of [
    [
      'leaves the neighbours of its target alone',
      Profile,
      { avatar: null },
      { profile: { avatar_url: null } },
    ],
    ['leaves alone what has moved into its object', Profile, { profile: null }, { profile: { bio: null } }],
    [
      'clears the same whatever is sent beside it',
      Profile,
      { profile: null, avatar: { url: 'a' } },
      { profile: { bio: null, avatar_url: 'a' } },
    ],
    [
      'leaves alone a neighbour that only the newer version has',
      renaming({ avatar }, toProfile, { profile }),
      { avatar: null },
      { profile: { avatar_url: null } },
    ],
    [
      'clears an object that has lost one property',
      mapping(partial({ address }), toStreet),
      { address: null },
      { address: null, street: null },
    ],
    [
      'clears an object that takes any key',
      mapping(partial({ address: z.record(text, text).nullable() }), toStreet),
      { address: null },
      { address: null, street: null },
    ],
    [
      'drops an object that has lost every property',
      mapping(partial({ address: nullable({ line_1: text }) }), toStreet),
      { address: null },
      { street: null },
    ],
    [
      'clears a new object whole where only that takes a null',
      renaming(
        { address },
        { 'address/line_1': 'place/street', 'address/city': 'place/city' },
        { place: nullable({ street: text, city: text, zip: text }) },
      ),
      { address: null },
      { place: null },
    ],
    [
      'clears only the members of a renamed object that has gained another',
      mapping(partial({ address, zip: text }), {
        address: 'place',
        'address/line_1': 'place/street',
        zip: 'place/zip',
      }),
      { address: null },
      { place: { street: null, city: null } },
    ],
    [
      'follows the keys of each item',
      mapping(partial({ stops: z.array(partial({ address })) }), {
        'stops[]/address/line_1': 'stops[]/street',
      }),
      { stops: [{ address: null }, {}] },
      { stops: [{ address: null, street: null }, {}] },
    ],
    [
      'clears both halves of a list that was split',
      mapping(partial({ tel: z.array(partial({ no: text, kind: text })).nullable() }), {
        'tel[]/no': 'numbers[]',
      }),
      { tel: null },
      { tel: null, numbers: null },
    ],
    [
      'follows the keys inside a union',
      mapping(partial({ to: partial({ type: text, address }) }), {
        to: variants({ by: 'type', cases: { home: toStreet } }),
      }),
      { to: { type: 'home', address: null } },
      { to: { type: 'home', address: null, street: null } },
    ],
    [
      'follows the keys of an embed',
      defineRequest('Update', {
        1: { schema: z.object({}), embed: { address: { request: Address, nullable: true } }, map: toStreet },
      }),
      { address: null },
      { address: null, street: null },
    ],
    [
      'follows the keys inside a property',
      mapping(partial({ to: partial({ address }) }), { 'to/address/line_1': 'to/street' }).property('to'),
      { address: null },
      { address: null, street: null },
    ],
    [
      'follows the keys of a Valibot schema that has no JSON Schema',
      mapping(v.object({ address: v.nullish(v.object({ line_1: v.string(), city: v.string() })) }), toStreet),
      { address: null },
      { address: null, street: null },
    ],
    [
      'spares the neighbours of its target under a schema that lists no keys',
      mapping(z.unknown(), toProfile),
      { avatar: null },
      { profile: { avatar_url: null } },
    ],
  ]) {
    it(what, async () => expect(await request.process(sent, 1)).to.deep.equal(received));
  }

  it('is what an error in its target points at', () =>
    expect(
      Profile.externalErrors({ 'profile/avatar_url': 'is required' }, 1, { avatar: null }),
    ).to.deep.equal([{ pointer: '#/avatar', detail: 'is required' }]));
});
