export { presentWith } from './contract.js';
export { change } from '../dsl/change.js';
export { definePresenter } from './define-presenter.js';
export { defineRequest } from './define-request.js';
export { variants } from './variants.js';

export type { Contract, Contracts, Input } from './contract.js';
export type { Change } from '../dsl/change.js';
export type { VersionedRequest } from './define-request.js';
export type { JsonSchema } from './json-schema.js';
export type { Output } from './output-type.js';
export type { Presenter, PresenterBlock, PresentOptions } from './presenter-types.js';
