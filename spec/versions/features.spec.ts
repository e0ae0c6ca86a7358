import { expect } from 'chai';
import { defineFeatures } from '../../lib/index.js';

describe('defineFeatures', () => {
  const features = defineFeatures({ profile: { since: '2.1', rollout: 25 }, legacy: { before: 2 } });
  const subjects = Array.from({ length: 2000 }, (_, i) => i);
  const within = (rollout) =>
    subjects.filter((subject) => defineFeatures({ profile: { rollout } }).enabled('profile', 1, subject));

  it('follows versions', () => {
    expect([1, 2, '2.10'].map(features.available)).to.deep.equal([['legacy'], [], ['profile']]);
    expect([1, 2].map((version) => features.enabled('legacy', version))).to.deep.equal([true, false]);
  });

  it('reaches its share of subjects, keeps them as it grows, and needs a subject', () => {
    expect(within(25).length).to.be.within(440, 560);
    expect(within(60)).to.include.members(within(25));
    expect([within(0).length, features.enabled('profile', 3)]).to.deep.equal([0, false]);
  });

  it('picks the same subjects in every process and release', () => {
    // These are the ids from 0 to 19 for which the SHA-256 of "profile", a NUL and the id starts below 0x40.
    expect(within(25).filter((subject) => subject < 20)).to.deep.equal([10, 11, 18]);
  });

  it('names a wrong feature or option', () => {
    expect(() => features.enabled('profil', 1)).to.throw('Did you mean "profile"?');
    expect(() => defineFeatures({ a: { rollout: 101 } })).to.throw('a percentage from 0 to 100');
  });
});
