export { defineScenarios } from '../scenarios/define-scenarios.js';
export type {
  Answer,
  Scenario,
  Scenarios,
  Send,
  SendOptions,
  StartedApp,
} from '../scenarios/define-scenarios.js';
