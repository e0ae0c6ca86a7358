import type { RouteRow } from '../table/rows.js';

/** Security requirements, as in OpenAPI: `[{ bearer: [] }]`. */
export type Security = readonly Readonly<Record<string, readonly string[]>>[];

/** The parts of an OpenAPI document that cannot be derived from the routes. */
export interface OpenApiOptions {
  /**
   * The document's title.
   * @default the API's `vendorString` followed by ' API', or else 'API'
   */
  title?: string;
  /** The document's description. */
  description?: string;
  /** Where the API is served. */
  servers?: readonly { url: string; description?: string }[];
  /** OpenAPI's own security scheme objects, by name. */
  securitySchemes?: Readonly<Record<string, { type: string; [property: string]: unknown }>>;
  /** The security requirements of every route, or a function that returns those of one route. */
  security?: Security | ((route: RouteRow) => Security | undefined);
}
