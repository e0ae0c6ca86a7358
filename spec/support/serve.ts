import { once } from 'node:events';
import http from 'node:http';
import Koa from 'koa';
import { draw } from '../../lib/index.js';
import { afterEachSpec } from './root-hooks.js';

const servers = [];

afterEachSpec(() => {
  for (const server of servers.splice(0)) {
    server.close();
    server.closeAllConnections();
  }
});

/** Controllers that say which action answered, from 'controller#action' strings. */
export function reporters(...endpoints) {
  const controllers = {};
  for (const by of endpoints.flat()) {
    const [controller, action] = by.split('#');
    (controllers[controller] ??= {})[action] = (ctx) => ({ ...report(ctx), by });
  }
  return controllers;
}

const report = ({ params, state, request }) => ({
  params,
  version: state.apiVersion,
  format: state.format,
  body: request.body,
});

/** A `to` for routes that need no controller. */
export const says = (by) => (ctx) => {
  ctx.body = { ...report(ctx), by };
};

export const accept = (version) => ({ accept: `application/json; version=${version}` });

/** Gives `send('GET /path', headers, body)`, which sends the path exactly as it is written. */
export async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return client(server.address().port);
}

export function client(port) {
  const send = async (line, headers = {}, body = undefined) => {
    const [method, path] = line.split(' ');
    const isJson = body !== undefined && typeof body !== 'string' && !Buffer.isBuffer(body);
    const payload = isJson ? JSON.stringify(body) : body;
    const sent = {
      ...(isJson && { 'content-type': 'application/json' }),
      ...(payload !== undefined && { 'content-length': Buffer.byteLength(payload) }),
      ...headers,
    };
    const request = http.request({ host: '127.0.0.1', port, method, path, headers: sent });
    const [response] = await once(request.end(payload), 'response');
    const text = Buffer.concat(await response.toArray()).toString();
    const json = text && /json/.test(response.headers['content-type']) ? JSON.parse(text) : {};
    return { status: response.statusCode, headers: response.headers, text, json };
  };
  return Object.assign(send, { port });
}

/** Draws routes and serves them over HTTP. `before` and `after` are the app's other middleware. */
export async function serve(
  block,
  { before = [], after = [], wrap = (routes) => routes, Host = Koa, ...options } = {},
) {
  const routes = draw(options, block);
  await routes.ready();
  const app = new Host();
  const errors = [];
  app.on('error', (error) => errors.push(error));
  for (const middleware of [before, wrap(routes.middleware()), after].flat()) app.use(middleware);
  return Object.assign(await listen(app), { routes, errors, app });
}

/** The error that a promise rejects with. */
export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection.')),
    (error) => error,
  );

/** The messages of the process warnings that some work causes. */
export async function collectWarnings(work) {
  const { emitWarning } = process;
  const messages = [];
  process.emitWarning = (warning) => messages.push(warning.message ?? warning);
  try {
    await work();
  } finally {
    process.emitWarning = emitWarning;
  }
  return messages;
}
