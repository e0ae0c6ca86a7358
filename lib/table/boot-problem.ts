import type { ParsedVersion } from '../versions/version.js';
import type { Route } from './route.js';

/** Something missing or unsafe, which stops the app from starting. */
export interface BootProblem {
  readonly kind:
    | 'missing-folder'
    | 'missing-action'
    | 'ineffective-callback'
    | 'lost-middleware'
    | 'unguarded-verb'
    | 'lost-contract';
  readonly message: string;
  /** The route that has the problem, if it is about one. */
  readonly route?: Route;
  /** The first version in which the route has the problem. */
  readonly version?: ParsedVersion;
}
