import { isRecord } from '../../json/values.js';

/** A schema or an action. */
export interface ValibotPart {
  [property: string]: unknown;
  readonly kind: string;
  readonly type: string;
  '~run': (this: ValibotPart, dataset: { value: unknown }, config: object) => unknown;
}

export const isValibotPart = (value: unknown): value is ValibotPart =>
  isRecord(value) && typeof value['~run'] === 'function';
