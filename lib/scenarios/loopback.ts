import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import http, { type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Context } from 'koa';
import { parseJson } from '../json/values.js';
import type { StartedApp } from './define-scenarios.js';
import type { Request } from './recording.js';

const HOST = '127.0.0.1';

export type Content =
  | { readonly kind: 'empty'; readonly value?: undefined }
  | { readonly kind: 'json'; readonly value: unknown }
  | { readonly kind: 'text'; readonly value: string }
  | { readonly kind: 'bytes'; readonly value: Buffer };

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly content: Content;
  /** The context that the app answered with, which says what route it took. */
  readonly ctx: Context | undefined;
}

/** An app on a port of its own. It takes one request at a time. */
export interface Loopback {
  send(request: Request): Promise<Reply>;
  close(): Promise<void>;
}

type CreateContext = (request: IncomingMessage, response: ServerResponse) => Context;

export async function listen(app: StartedApp['app'] & { createContext?: CreateContext }): Promise<Loopback> {
  let ctx: Context | undefined;
  const { createContext } = app;
  const handle = app.callback();
  const server = http.createServer((request, response) => {
    // Koa makes the context before it first waits, so the app is itself again before any other code runs.
    if (createContext) app.createContext = (...both) => (ctx = createContext.apply(app, both));
    try {
      void handle(request, response);
    } finally {
      app.createContext = createContext;
    }
  });
  await once(server.listen(0, HOST), 'listening');
  const { port } = server.address() as AddressInfo;

  return {
    async send(request) {
      ctx = undefined;
      const payload = bytesOf(request);
      // The port is left out of Host, so that the links in an answer are the same in every run.
      const headers = {
        host: 'localhost',
        ...request.headers,
        ...(payload && { 'content-length': payload.length }),
      };
      const { method, path } = request;
      const response = await new Promise<IncomingMessage>((resolve, reject) =>
        http
          .request({ host: HOST, port, method, path, headers, agent: false }, resolve)
          .on('error', reject)
          .end(payload),
      );
      const content = contentOf(await buffer(response), response.headers);
      return { status: response.statusCode!, headers: response.headers, content, ctx };
    },
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

function bytesOf({ body, text, latin1 }: Request): Buffer | undefined {
  if (latin1 !== undefined) return Buffer.from(latin1, 'latin1');
  if (text !== undefined) return Buffer.from(text);
  return body === undefined ? undefined : Buffer.from(JSON.stringify(body));
}

function contentOf(sent: Buffer, headers: IncomingHttpHeaders): Content {
  if (sent.length === 0) return { kind: 'empty' };
  const { 'content-encoding': encoding = '', 'content-type': type = '' } = headers;
  const isZipped = encoding === 'gzip' || encoding === 'deflate';
  const bytes = isZipped ? unzipSync(sent) : encoding === 'br' ? brotliDecompressSync(sent) : sent;
  const isText = /^text\/|json|xml|yaml|javascript|urlencoded|charset=/i.test(type) && isUtf8(bytes);
  if (!isText) return { kind: 'bytes', value: bytes };
  const value = /[/+]json\s*(?:;|$)/i.test(type) ? parseJson(bytes.toString()) : undefined;
  return value === undefined ? { kind: 'text', value: bytes.toString() } : { kind: 'json', value };
}
