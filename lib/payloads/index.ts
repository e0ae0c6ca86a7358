export { presentWith } from './contract.js';
export { change } from './changes/change.js';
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
