export { defineScenarios } from './define-scenarios.js';
export type { Answer, Scenario, Scenarios, Send, SendOptions, StartedApp } from './define-scenarios.js';
