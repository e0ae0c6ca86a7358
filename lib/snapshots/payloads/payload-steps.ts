import type { Contract } from '../../payloads/contract.js';
import type { ParsedVersion } from '../../versions/version.js';
import type { StepSnapshot } from '../snapshot-format.js';
import { listDowngrades } from './downgrade-steps.js';
import { listUpgrades } from './upgrade-steps.js';

/** The upgrades and downgrades that run for a version, in a contract's payloads and in those nested in them. */
export const listSteps = (contract: Contract, version: ParsedVersion): StepSnapshot[] => [
  ...listUpgrades(contract, version),
  ...listDowngrades(contract, version),
];
