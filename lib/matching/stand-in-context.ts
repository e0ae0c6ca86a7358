import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa, { type Context } from 'koa';
import { show } from '../errors/wording.js';

/** A request described as plain data, for looking up its route without sending it. */
export interface RequestDescription {
  /**
   * The HTTP method, in any letter case.
   * @default 'GET'
   */
  method?: string;
  /** A path with its query string, or an absolute URL. */
  url: string;
  /**
   * The request's headers, with names in any letter case. `Host` defaults to the URL's host, or else `localhost`.
   * @default {}
   */
  headers?: Readonly<Record<string, string | undefined>>;
}

let app: Koa | undefined;

/** A real Koa context with no connection behind it, so that constraints and `pinnedVersion` work as usual. */
export function createStandInContext({ method = 'GET', url, headers = {} }: RequestDescription): Context {
  const [, protocol, host, path] = /^(?:(https?):\/\/([^/?#]+))?([^#]*)/i.exec(url) ?? [];
  if (typeof url !== 'string' || (!host && !url.startsWith('/'))) {
    throw new TypeError(`The url ${show(url)} is neither a path nor a whole URL. Start it with "/".`);
  }
  const request = new IncomingMessage(
    Object.assign(new Socket(), { encrypted: protocol?.toLowerCase() === 'https' }),
  );
  request.method = method.toUpperCase();
  request.url = (path?.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
  request.headers = { host: host ?? 'localhost' };
  for (const [name, value] of Object.entries(headers))
    if (value !== undefined) request.headers[name.toLowerCase()] = value;
  app ??= new Koa();
  return app.createContext(request, new ServerResponse(request));
}
