import { STATUS_CODES } from 'node:http';

// A registered symbol, because a TypeScript loader can load this package twice.
const BRAND = Symbol.for('koa-versioned-routes.ApiError');

/** Options of `ApiError`. Any other property is added to the problem document. */
export interface ApiErrorExtras {
  /**
   * A stable name for programs to test.
   * @default the status text in snake case, such as 'not_found'
   */
  code?: string;
  /** Response headers. They are not part of the document. */
  headers?: Record<string, string>;
  /** What caused the error. It is not part of the document. */
  cause?: unknown;
  [property: string]: unknown;
}

/** An RFC 9457 problem document. */
export interface Problem {
  /** A URI for the kind of problem. It is `about:blank` unless the extras set it. */
  type: string;
  /** The status text, such as `Not Found`, unless the extras set it. */
  title: string;
  /** The HTTP status. */
  status: number;
  /** What went wrong, for a person to read. */
  detail: string;
  /** A stable name for programs to test. */
  code: string;
  [property: string]: unknown;
}

/**
 * An error that is sent to the client as `application/problem+json`.
 *
 * @example
 * throw new ApiError(409, 'This post is already published.', { code: 'already_published' });
 */
export class ApiError extends Error {
  override name = 'ApiError';
  /** The HTTP status, from 400 to 599. */
  readonly status: number;
  /** What went wrong, for a person to read. It is the same as `message`. */
  readonly detail: string;
  /** A stable name for programs to test, such as `not_found`. */
  readonly code: string;
  /** The document's other properties, such as `supportedVersions`. */
  readonly extras: Readonly<Record<string, unknown>>;
  /** Tells Koa's own error handler that the message is meant for the client. */
  readonly expose: boolean = true;
  /** Headers to set on the response. */
  headers: Record<string, string>;

  /**
   * @param status An HTTP status from 400 to 599.
   * @param detail What went wrong. The client sees it. Defaults to the status text.
   */

  constructor(status: number, detail?: string, { code, headers, cause, ...extras }: ApiErrorExtras = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new TypeError(`ApiError needs a status from 400 to 599 first, not ${String(status)}.`);
    }
    super(detail ?? getTitle(status), cause === undefined ? undefined : { cause });
    this.status = status;
    this.detail = this.message;
    this.code = code ?? getTitle(status).toLowerCase().replaceAll("'", '').replace(/\W+/g, '_');
    this.extras = extras;
    this.headers = { ...headers };
    Object.defineProperty(this, BRAND, { value: true });
  }

  /**
   * Returns the problem document.
   *
   * @example
   * new ApiError(404).toJSON().code; // 'not_found'
   */
  toJSON(): Problem {
    const { status, detail, code } = this;
    const standard = { type: 'about:blank', title: getTitle(status), status, detail, code };
    return { ...standard, ...this.extras, status, detail };
  }
}

const getTitle = (status: number): string => STATUS_CODES[status] ?? 'Error';

export const isApiError = (error: unknown): error is ApiError => error instanceof Error && BRAND in error;

/** A 500 for a failure of the server. The client sees nothing of the cause, and the app's error listener gets only the cause. */
export const createInternalError = (cause: unknown): ApiError =>
  Object.assign(new ApiError(500, undefined, { cause }), { expose: false });
