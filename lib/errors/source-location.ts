import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { getErrorMessage } from './wording.js';

interface Caller {
  readonly file: string;
  /** Undefined when the stack does not show the call. */
  readonly line?: number;
}

/** The file and line of the user's code that called `callee`. */
export class SourceLocation {
  // V8 formats a stack when it is first read, so a location that is never shown costs little.
  readonly #trace: { stack?: string } = {};
  #caller: Caller | undefined;

  constructor(callee: (...args: never[]) => unknown) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 2;
    Error.captureStackTrace(this.#trace, callee);
    Error.stackTraceLimit = limit;
  }

  get caller(): Caller {
    return (this.#caller ??= parseCaller(this.#trace.stack ?? ''));
  }

  /** `routes.ts:14` */
  toString(): string {
    const { file, line } = this.caller;
    return line === undefined ? file : `${file}:${line}`;
  }

  /** Throws a `RoutesError` whose message starts with this location. */
  fail(message: string): never {
    throw new RoutesError(`${this.toString()}: ${message}`);
  }

  /** Runs `work`, and adds this location to any error that it throws. */
  blame<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      return this.rethrow(error);
    }
  }

  /** Throws an error with this location added. A `RoutesError` already has one, and is thrown as it is. */
  rethrow(error: unknown): never {
    if (error instanceof RoutesError) throw error;
    return this.fail(getErrorMessage(error));
  }
}

/** A mistake in a routes file, or in the controllers that it names. */
export class RoutesError extends Error {
  override name = 'RoutesError';
}

function parseCaller(stack: string): Caller {
  for (const frame of stack.split('\n')) {
    const [, location, line] = /^\s*at (?:.*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
    if (!location) continue;
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    return { file: shortenPath(file), line: Number(line) };
  }
  return { file: 'routes' };
}

/** Makes a path relative to the working directory, if the file is inside it. */
export function shortenPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith('..') ? file : relative || '.';
}
