import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { getErrorMessage } from './wording.js';

/** The place in a user's file that made a call. */
export class SourceLocation {
  // V8 formats a stack when it is first read, so a place that is never shown costs little.
  readonly #trace: { stack?: string } = {};
  #text: string | undefined;

  constructor(callee: (...args: never[]) => unknown) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 2;
    Error.captureStackTrace(this.#trace, callee);
    Error.stackTraceLimit = limit;
  }

  /** `routes.ts:14` */
  toString(): string {
    return (this.#text ??= placeIn(this.#trace.stack ?? ''));
  }

  /** Throws a message that starts with this place. */
  fail(message: string): never {
    throw new RoutesError(`${this.toString()}: ${message}`);
  }

  /** Runs `work`, and gives this place to an error that has none. */
  blame<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof RoutesError) throw error;
      return this.fail(getErrorMessage(error));
    }
  }
}

/** A mistake in a routes file, or in the controllers that it names. */
export class RoutesError extends Error {
  override name = 'RoutesError';
}

function placeIn(stack: string): string {
  for (const frame of stack.split('\n')) {
    const [, location, line] = /^\s*at (?:.*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
    if (location)
      return `${shortPath(location.startsWith('file:') ? fileURLToPath(location) : location)}:${line}`;
  }
  return 'routes';
}

/** Relative to the working directory when the file is inside it. */
export function shortPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith('..') ? file : relative || '.';
}
