import type { Context } from 'koa';
import { PLAIN_JSON } from '../../controllers/json-body.js';
import { isApiError, type ApiError } from '../../errors/api-error.js';
import { getErrorMessage } from '../../errors/wording.js';
import type { Negotiated } from '../../matching/outcome.js';
import type { MadeChange } from '../../payloads/changes/change.js';
import { changesAfter } from '../../table/changes.js';
import type { ServedRoute } from '../../table/tables.js';
import { afterKoaHandles } from './koa-errors.js';
import { lifecycleHeaders } from './lifecycle-headers.js';
import { renderProblem, type RenderError } from './problems.js';
import { applyResponseChanges, editsBody } from './response-changes.js';
import { watchBody } from './serialized-body.js';
import { REPORT_HEADERS, reportVersions } from './version-report.js';

const EXIT = Symbol.for('koa-versioned-routes.exit');

/** The one way out for a request's answer, however it came about. It sets the version's headers and applies its changes. */
export class ResponseFinalizer {
  readonly #ctx: Context;
  readonly #negotiated: Negotiated | undefined;
  readonly #ending: ReturnType<typeof lifecycleHeaders>;
  #served: ServedRoute | undefined;
  #isReached = false;

  /** The headers are set at once too, for an action that reads them or that streams. */
  constructor(ctx: Context, negotiated?: Negotiated, served?: ServedRoute) {
    this.#ctx = ctx;
    this.#negotiated = negotiated;
    if (served) this.setRoute(served);
    if (negotiated?.choice) ctx.state.apiVersion = negotiated.choice.version;
    this.#ending = lifecycleHeaders(ctx, negotiated, served?.route.around.lifecycle);
    this.#setHeaders();
    (ctx as { [EXIT]?: ResponseFinalizer })[EXIT] = this;
  }

  /** The exit that a request has already come back through. Until then, whatever answers will pass it anyway. */
  static of(ctx: Context): ResponseFinalizer | undefined {
    const exit = (ctx as { [EXIT]?: ResponseFinalizer })[EXIT];
    return exit?.isReached ? exit : undefined;
  }

  /** The exit that a request on a route's way will come to. */
  static ahead(ctx: Context): ResponseFinalizer {
    return (ctx as { [EXIT]?: ResponseFinalizer })[EXIT]!;
  }

  /** Names the route whose changes apply. An adopted router may pass a request on to another. */
  setRoute(served: ServedRoute): void {
    this.#served = served;
    if (served.changes.some(editsBody)) watchBody(this.#ctx);
  }

  get isReached(): boolean {
    return this.#isReached;
  }

  /** For an answer that is no error. It gives a promise only when there are changes. */
  leave(): Promise<void> | undefined {
    const ctx = this.#ctx;
    const vendorType = this.#negotiated?.choice?.offer.contentType;
    const type = vendorType && ctx.res.getHeader('content-type');
    const isPlainJson = type !== vendorType && (type === PLAIN_JSON || ctx.type === 'application/json');
    if (isPlainJson && !ctx.res.headersSent) ctx.res.setHeader('Content-Type', vendorType!);
    return this.#finish()?.catch((error: unknown) => this.passOn(error));
  }

  /** Answers an `ApiError`. Any other error travels up. */
  async fail(error: unknown, renderError: RenderError | undefined): Promise<void> {
    const ctx = this.#ctx;
    try {
      if (!isApiError(error) || ctx.headerSent) throw error;
      const hidden = !error.expose && error.cause instanceof Error ? error.cause : undefined;
      if (error.status >= 500) ctx.app.emit('error', hidden ?? error, ctx);
      await renderProblem(ctx, error, renderError);
      await this.#finish();
    } catch (unhandled) {
      this.passOn(unhandled);
    }
  }

  /** For an error that travelled up to `problemDetails()`, after which there is nowhere to throw. */
  async render(error: ApiError, renderError: RenderError | undefined): Promise<void> {
    await renderProblem(this.#ctx, error, renderError);
    await this.#finish()?.catch((failure: unknown) => {
      if (getErrorMessage(failure) !== getErrorMessage(error.cause))
        this.#ctx.app.emit('error', failure, this.#ctx);
      return renderProblem(this.#ctx, error, renderError);
    });
  }

  /** Throws an error on, and is still the way out if Koa ends up answering it. */
  passOn(error: unknown): never {
    this.#isReached = true;
    this.#setHeaders();
    afterKoaHandles(this.#ctx, () => this.#finish());
    throw error;
  }

  #finish(): Promise<void> | undefined {
    this.#isReached = true;
    this.#setHeaders();
    const changes = this.#served?.changes ?? changesForAll(this.#negotiated);
    if (changes.length === 0) return undefined;
    const vendorType = this.#negotiated?.choice?.offer.contentType;
    return applyResponseChanges(this.#ctx, changes, this.#served?.route, vendorType);
  }

  /** An action that sets `Vary` or `Link` outright would drop ours, so this runs again at the end. */
  #setHeaders(): void {
    const ctx = this.#ctx;
    const { res } = ctx;
    const negotiated = this.#negotiated;
    if (res.headersSent) return;
    if (negotiated) setVary(ctx, negotiated);
    if (negotiated?.choice && !(this.#isReached && res.hasHeader('api-version')))
      res.setHeader('Api-Version', negotiated.choice.version.label);
    if (negotiated?.section.api.options.reportVersions) {
      const isReported = this.#isReached && REPORT_HEADERS.some((name) => res.hasHeader(name));
      if (!isReported) reportVersions(res, negotiated.section.negotiator);
    }
    if (!this.#ending) return;
    for (const [name, ours] of Object.entries(this.#ending)) {
      const current = [res.getHeader(name) ?? []].flat().join(', ');
      if (ours === undefined || current.includes(ours)) continue;
      if (name === 'Link') ctx.set(name, current ? `${current}, ${ours}` : ours);
      else if (!this.#isReached || !current) ctx.set(name, ours);
    }
  }
}

/** A refusal belongs to no route, so it takes only the changes that are for all of them. */
function changesForAll(negotiated: Negotiated | undefined): MadeChange[] {
  const later = negotiated?.choice ? changesAfter(negotiated.section.api, negotiated.choice.version) : [];
  return later.filter(({ routes }) => routes == null);
}

export function setVary(ctx: Context, { section }: Negotiated): void {
  const vary = section.negotiator.vary(ctx);
  if (vary === '') return;
  // Koa's `vary` parses and merges, which is needed only when something is there already.
  const current = ctx.res.getHeader('vary');
  if (current === undefined && !ctx.res.headersSent) ctx.res.setHeader('Vary', vary);
  else if (current !== vary) ctx.vary(vary);
}
