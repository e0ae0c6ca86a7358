// The `koa-versioned-routes/payloads` entry. Three things convert payloads for older clients:
// - a presenter's `downgrade` runs in presenters/downgrades/;
// - a request's `renamed` and `upgrade` run in requests/run-upgrades.ts;
// - a `change` runs in changes/run-request-changes.ts and changes/run-response-changes.ts.

export { presentWith } from './contract.js';
export { change } from './changes/define-change.js';
export { definePresenter } from './presenters/define-presenter.js';
export { defineRequest } from './requests/define-request.js';
export { variants } from './variants.js';

export type { Actions } from './actions.js';
export type { Contract, Contracts, Input, Presented } from './contract.js';
export type { Change } from './changes/change.js';
export type { VersionedRequest } from './requests/request-types.js';
export type { JsonSchema } from '../json-schema/definitions.js';
export type { Output } from './requests/output-type.js';
export type { Presenter, PresenterBlock, PresentOptions } from './presenters/presenter-types.js';
