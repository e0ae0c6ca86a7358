import { RoutesError, shortenPath } from '../errors/source-location.js';
import { getErrorMessage } from '../errors/wording.js';
import type { Action } from './action-lookup.js';

/** Runs `work`, and adds the controller's file or name to any error that it throws. */
export function blameController<T>({ file, controller }: Action, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new RoutesError(
      `The controller ${file ? shortenPath(file) : controller} is wrong: ${getErrorMessage(cause)}`,
      { cause },
    );
  }
}
