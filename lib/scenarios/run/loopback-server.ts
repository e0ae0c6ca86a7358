import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import http, { type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import net, { type AddressInfo } from 'node:net';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Context } from 'koa';
import { parseJson } from '../../json/values.js';
import type { StartedApp } from '../define-scenarios.js';
import type { ScenarioRequest } from '../recording-format.js';

const HOST = '127.0.0.1';

type ResponseContent =
  | { readonly kind: 'empty'; readonly value?: undefined }
  | { readonly kind: 'json'; readonly value: unknown }
  | { readonly kind: 'text'; readonly value: string }
  | { readonly kind: 'bytes'; readonly value: Buffer };

export interface LoopbackResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly content: ResponseContent;
  /** The app's context for the request, which says which route matched. */
  readonly ctx: Context | undefined;
}

/** An app that listens on a free local port. Send it one request at a time. */
export interface LoopbackServer {
  send(request: ScenarioRequest): Promise<LoopbackResponse>;
  close(): Promise<void>;
}

type KoaApp = StartedApp['app'] & {
  createContext?: (request: IncomingMessage, response: ServerResponse) => Context;
};

export async function listen(app: KoaApp): Promise<LoopbackServer> {
  let ctx: Context | undefined;
  const { createContext } = app;
  const handle = app.callback();
  const server = http.createServer((request, response) => {
    // Wraps `createContext` to capture the context. Koa calls it synchronously, so it is restored before
    // anything else is served.
    if (createContext) {
      app.createContext = (...args) => {
        ctx = createContext.apply(app, args);
        return ctx;
      };
    }
    try {
      handle(request, response);
    } finally {
      app.createContext = createContext;
    }
  });
  const port = await bindPort(server);

  return {
    async send(request) {
      ctx = undefined;
      const response = await sendRequest(port, request);
      const content = decodeBody(await readBody(response), response.headers);
      return { status: response.statusCode!, headers: response.headers, content, ctx };
    },
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

let lastBound = { port: 0, second: 0 };

/**
 * A closed port stays reserved for a minute, and finding a free one gets slow after some thousands. So the runs
 * of one second share a port. The two runs of a recording are in different seconds, and still get different ports.
 */
async function bindPort(server: http.Server): Promise<number> {
  const second = Math.floor(Date.now() / 1000);
  const bind = (port: number): Promise<unknown> => once(server.listen(port, HOST), 'listening');
  await bind(second === lastBound.second ? lastBound.port : 0).catch(() => bind(0));
  lastBound = { port: (server.address() as AddressInfo).port, second };
  return lastBound.port;
}

function sendRequest(port: number, request: ScenarioRequest): Promise<IncomingMessage> {
  const { method, path } = request;
  const body = encodeBody(request);
  // The port is left out of Host, so that the links in a response are the same in every run.
  const headers = { host: 'localhost', ...request.headers, ...(body && { 'content-length': body.length }) };
  // With no agent, the connection serves this request alone.
  const createConnection = (): net.Socket => net.connect({ port, host: HOST, noDelay: true });
  return new Promise((resolve, reject) => {
    http.request({ method, path, headers, createConnection }, resolve).on('error', reject).end(body);
  });
}

async function readBody(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  response.on('data', (chunk: Buffer) => chunks.push(chunk));
  await once(response, 'end');
  return Buffer.concat(chunks);
}

function encodeBody({ body, text, latin1 }: ScenarioRequest): Buffer | undefined {
  if (latin1 !== undefined) return Buffer.from(latin1, 'latin1');
  if (text !== undefined) return Buffer.from(text);
  return body === undefined ? undefined : Buffer.from(JSON.stringify(body));
}

function decodeBody(received: Buffer, headers: IncomingHttpHeaders): ResponseContent {
  if (received.length === 0) return { kind: 'empty' };
  const bytes = decompress(received, headers['content-encoding']);
  const type = headers['content-type'] ?? '';
  const isText = /^text\/|json|xml|yaml|javascript|urlencoded|charset=/i.test(type) && isUtf8(bytes);
  if (!isText) return { kind: 'bytes', value: bytes };
  const value = /[/+]json\s*(?:;|$)/i.test(type) ? parseJson(bytes.toString()) : undefined;
  return value === undefined ? { kind: 'text', value: bytes.toString() } : { kind: 'json', value };
}

function decompress(bytes: Buffer, encoding: string | undefined): Buffer {
  if (encoding === 'gzip' || encoding === 'deflate') return unzipSync(bytes);
  return encoding === 'br' ? brotliDecompressSync(bytes) : bytes;
}
