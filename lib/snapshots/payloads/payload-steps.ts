import type { Contract } from '../../payloads/contract.js';
import type { ParsedVersion } from '../../versions/version.js';
import type { Fingerprints } from '../fingerprints/fingerprints.js';
import type { StepSnapshot } from '../snapshot-format.js';
import { listDowngrades } from './downgrade-steps.js';
import { listUpgrades } from './upgrade-steps.js';

/** The upgrades and downgrades that run for a version, in a contract's payloads and in those nested in them. */
export const listSteps = (
  contract: Contract,
  version: ParsedVersion,
  fingerprints: Fingerprints,
): StepSnapshot[] => [
  ...listUpgrades(contract, version, fingerprints),
  ...listDowngrades(contract, version, fingerprints),
];
