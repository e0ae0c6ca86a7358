import { STATUS_CODES } from 'node:http';

// A registered symbol, because a TypeScript loader can load this package twice.
const BRAND = Symbol.for('koa-versioned-routes.ApiError');

/** Extra members of a problem document. */
export interface ApiErrorExtras {
  /** A stable name for programs to test. Defaults to the status text, such as `not_found`. */
  code?: string;
  /** Response headers. They are not part of the document. */
  headers?: Record<string, string>;
  /** What caused the error. It is not part of the document. */
  cause?: unknown;
  [member: string]: unknown;
}

/** An RFC 9457 problem document. */
export interface Problem {
  type: string;
  title: string;
  status: number;
  detail: string;
  code: string;
  [member: string]: unknown;
}

/**
 * An error that is answered as `application/problem+json`.
 *
 * @example
 * throw new ApiError(409, 'This post is already published.', { code: 'already_published' });
 */
export class ApiError extends Error {
  override name = 'ApiError';
  readonly status: number;
  readonly detail: string;
  readonly code: string;
  /** The document's other members, such as `supportedVersions`. */
  readonly extras: Readonly<Record<string, unknown>>;
  /** Tells Koa's own error handler that the message is meant for the client. */
  readonly expose: boolean = true;
  headers: Record<string, string>;

  constructor(status: number, detail?: string, { code, headers, cause, ...extras }: ApiErrorExtras = {}) {
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new TypeError(`ApiError needs a status from 400 to 599 first, not ${String(status)}.`);
    }
    super(detail ?? titleOf(status), cause === undefined ? undefined : { cause });
    this.status = status;
    this.detail = this.message;
    this.code = code ?? titleOf(status).toLowerCase().replaceAll("'", '').replace(/\W+/g, '_');
    this.extras = extras;
    this.headers = { ...headers };
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** The problem document. */
  toJSON(): Problem {
    const { status, detail, code } = this;
    const standard = { type: 'about:blank', title: titleOf(status), status, detail, code };
    return { ...standard, ...this.extras, status, detail };
  }
}

const titleOf = (status: number): string => STATUS_CODES[status] ?? 'Error';

export const isApiError = (error: unknown): error is ApiError => error instanceof Error && BRAND in error;

/** The server's own failure. The client is told nothing of its cause, and the app is told only that. */
export const internalError = (cause: unknown): ApiError =>
  Object.assign(new ApiError(500, undefined, { cause }), { expose: false });
