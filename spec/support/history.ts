import { expect } from 'chai';
import { diff, openapi } from '../../lib/openapi/index.js';
import { conformsIn } from './json-schema.js';
import { serve } from './serve.js';

/** A handler that responds with its input. */
export const echo = (ctx) => void (ctx.body = ctx.state.input.body);

/**
 * Serves shared routes in some versions, given as a list or as options by label.
 * `at(version, 'GET /things')` also holds the response to that version's document.
 */
export async function serveVersions(versions, block, { api: apiOptions, ...options } = {}) {
  const entries = Array.isArray(versions) ? versions.map((label) => [label, {}]) : Object.entries(versions);
  const send = await serve((dsl) => {
    dsl.api({ namespace: '', versionFrom: { header: 'Api-Version' }, ...apiOptions }, () => {
      for (const [label, its] of entries) dsl.version(label, its);
      block(dsl);
    });
  }, options);
  const documents = new Map();
  const document = async (version) => {
    if (!documents.has(version)) documents.set(version, await openapi(send.routes, version));
    return documents.get(version);
  };
  const operation = async (version, line) => {
    const [method, path] = line.split(/[ ?]/);
    return (await document(version)).paths[path][method.toLowerCase()];
  };
  const ask = (version, line, body, headers) => send(line, { 'api-version': version, ...headers }, body);

  async function at(version, line, body, headers) {
    const response = await ask(version, line, body, headers);
    const { responses, requestBody } = await operation(version, line);
    const fits = async (content, value) =>
      expect(
        conformsIn(await document(version), Object.values(content)[0].schema, value),
        `${JSON.stringify(value)} fits the document of ${version}`,
      ).to.equal(true);
    const isSuccess = response.status < 300;
    const documented = responses[response.status] ?? responses[isSuccess ? '2XX' : 'default'];
    if (response.text) await fits(documented.content, response.json);
    if (isSuccess && body) await fits(requestBody.content, body);
    return response;
  }

  async function between(from, to) {
    const { bump, differences } = await diff(send.routes, from, to);
    const breaking = differences.filter((each) => each.breaking).map(({ message }) => message);
    return { bump, breaking: breaking.join('\n') };
  }
  return { ...send, ask, at, document, operation, between };
}
