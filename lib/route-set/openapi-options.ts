import type { RouteRow } from '../table/rows.js';

/** Security requirements, as in OpenAPI: `[{ bearer: [] }]`. */
export type Security = readonly Readonly<Record<string, readonly string[]>>[];

/** What OpenAPI needs that the routes cannot tell. */
export interface OpenApiOptions {
  /** Defaults to the vendor's name. */
  title?: string;
  description?: string;
  /** Where the API is served. */
  servers?: readonly { url: string; description?: string }[];
  /** OpenAPI's own security scheme objects, by name. */
  securitySchemes?: Readonly<Record<string, { type: string; [member: string]: unknown }>>;
  /** What every route requires, or a function that says what one does. */
  security?: Security | ((route: RouteRow) => Security | undefined);
}
