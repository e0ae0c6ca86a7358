import { createHash } from 'node:crypto';
import { checkOptions, STRING, type Rules } from '../errors/check-options.js';
import { suggest } from '../errors/wording.js';
import { toVersion, type VersionLike } from './version.js';
import { inRange, RANGE_RULES, parseRange, type VersionRange } from './version-range.js';

/** The versions that have a feature, and how many subjects (such as users) get it. */
export interface Feature extends VersionRange {
  /**
   * The percentage of subjects that get it.
   * @default 100
   */
  rollout?: number;
  /** A note for readers of the code. It has no effect. */
  description?: string;
}

/** What `defineFeatures` returns. */
export interface Features<Name extends string> {
  /**
   * Whether a feature is on for a version and a subject. During a rollout it is off for a call with no subject.
   *
   * @example
   * features.enabled('extendedProfile', ctx.state.apiVersion, user.id);
   */
  enabled(name: Name, version: VersionLike, subject?: string | number | bigint | null): boolean;
  /**
   * Lists the features that a version has, whatever their rollout.
   *
   * @example
   * features.available('2.1'); // ['extendedProfile']
   */
  available(version: VersionLike): Name[];
}

const FEATURE_RULES: Rules<Feature> = {
  ...RANGE_RULES,
  rollout: ['a percentage from 0 to 100', (value) => typeof value === 'number' && value >= 0 && value <= 100],
  description: STRING,
};

/**
 * Feature flags that follow versions. Every process makes the same rollout decision for a subject,
 * and a subject that has a feature keeps it as the percentage grows.
 *
 * @example
 * const features = defineFeatures({ extendedProfile: { since: '2.1', rollout: 25 } });
 * features.enabled('extendedProfile', ctx.state.apiVersion, user.id);
 */
export function defineFeatures<Name extends string>(
  definitions: Readonly<Record<Name, Feature>>,
): Features<Name> {
  const features = new Map<Name, { range: VersionRange; rollout: number }>();
  for (const name of Object.keys(definitions) as Name[]) {
    const feature = checkOptions(`The feature "${name}"`, definitions[name], FEATURE_RULES);
    features.set(name, { range: parseRange(feature) ?? {}, rollout: feature.rollout ?? 100 });
  }
  return {
    enabled(name, version, subject) {
      const feature = features.get(name);
      if (!feature)
        throw new TypeError(`There is no feature "${name}". ${suggest(name, [...features.keys()])}`);
      if (!inRange(toVersion(version), feature.range)) return false;
      return (
        feature.rollout === 100 ||
        (subject != null && computePercentile(name, String(subject)) < feature.rollout)
      );
    },
    available: (version) =>
      [...features].filter(([, { range }]) => inRange(toVersion(version), range)).map(([name]) => name),
  };
}

// The name is hashed too, so that the same subjects do not go first in every rollout.
const computePercentile = (name: string, subject: string): number =>
  (createHash('sha256').update(`${name}\0${subject}`).digest().readUInt32BE() / 2 ** 32) * 100;
