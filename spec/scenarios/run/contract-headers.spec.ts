import { expect } from 'chai';
import { z } from 'zod';
import { defineRequest } from '../../../lib/payloads/index.js';
import { versionOne } from '../../support/shop.js';
import { recordScenario } from '../record-scenario.js';

describe("a scenario for a contract's headers and media types", () => {
  it('sends the headers, records the response and replays it', async () => {
    const headers = defineRequest('Sent', { 1: { schema: z.strictObject({ 'x-rows': z.number() }) } });
    const to = (ctx) => (ctx.body = 'a\n'.repeat(ctx.state.input.headers['x-rows']));
    const routes = versionOne(({ get }) => get('it', { to, contract: { headers, produces: 'text/csv' } }));
    const { exchanges, stored, lines } = await recordScenario(routes, (send) =>
      send('GET /api/it', { headers: { 'X-Rows': '2', Accept: 'text/csv' } }),
    );
    const [{ response }] = exchanges;
    expect(response.text).to.equal('a\na\n');
    expect(response.headers['content-type']).to.include('text/csv');
    expect(await lines(stored)).to.eql([]);
  });
});
