import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

describe("check, on a contract's headers", () => {
  async function listWarnings(contract) {
    const routes = `
import { draw } from 'koa-versioned-routes';
import { defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
const contract = ${contract};
export default draw(({ api, version, get }) => api({}, () => {
  version(2);
  version(3);
  get('notes', { to() {}, contract });
  get('tags', { to() {}, contract });
}));`;
    const { err } = await cli(projectWith({ 'routes.js': routes }), 'check');
    return err.split('\n').filter((line) => /routes\.js:\d+/.test(line));
  }

  it('warns once of a response header that no version has', async () => {
    const warnings = await listWarnings(`{ responseHeaders: { Old: { before: 2 }, New: { since: 3 } } }`);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/header "Old" of GET \/api\/notes.* selects no declared version/);
  });

  it('warns of an entry of the header request that no version reaches', async () => {
    const entry = '{ schema: z.object({}) }';
    const warnings = await listWarnings(`{ headers: defineRequest('Sent', { 1: ${entry}, 2: ${entry} }) }`);
    expect(warnings.join()).to.include('No version reaches the entry for version 1 of Sent');
  });
});
