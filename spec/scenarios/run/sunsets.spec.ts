import { expect } from 'chai';
import { versionOne } from '../../support/shop.js';
import { getIt, itConcurrently, recordScenario, routesWith } from '../record-scenario.js';

describe('scenarios at the end of a version', () => {
  const brownouts = [
    { from: '2030-01-01', to: '2030-01-02' },
    { from: '2030-01-02', to: '2030-01-03' },
  ];
  itConcurrently({
    async 'guards a version through a brownout, and not past its sunset'() {
      let [now, value] = ['2030-01-02T12:00Z', 1];
      const lifecycle = { brownouts, sunset: '2031-01-01' };
      const routes = routesWith((ctx) => (ctx.body = { value }), {}, lifecycle, {
        now: () => new Date(now),
      });
      const { stored, exchanges, lines, record } = await recordScenario(routes, getIt.it);
      expect(exchanges[0].response.status).to.equal(200);
      value = 2;
      expect(await lines(stored)).to.have.length(1);
      now = '2031-01-01';
      expect(await lines(stored)).to.deep.equal([]);
      expect((await record(stored, { force: true })).scenarios).to.deep.equal(stored);
    },
    async 'skips a route that is past its sunset, and goes on'() {
      let [now, value] = ['2029-01-01', 1];
      const block = ({ get }) => {
        get('old', { sunset: '2030-01-01', to: (ctx) => (ctx.body = {}) });
        get('it', { to: (ctx) => (ctx.body = { value }) });
      };
      const routes = versionOne(block, {}, {}, { now: () => new Date(now) });
      const { stored, lines } = await recordScenario(
        routes,
        (send) => void [send('GET /api/old'), send('GET /api/it')],
      );
      [now, value] = ['2030-01-01', 2];
      expect(await lines(stored)).to.deep.equal([
        'breaking: In "it", request 2 (GET /api/it): body.value was 1, and is now 2.',
      ]);
    },
    async "adds nothing of an ended route's 410 to its recording"() {
      let [now, body] = ['2029-01-01', {}];
      const block = ({ get }) => {
        get('old', { sunset: '2030-01-01', to: (ctx) => (ctx.body = {}) });
        get('it', { to: (ctx) => (ctx.body = body) });
      };
      const routes = versionOne(block, {}, {}, { now: () => new Date(now) });
      const { stored, record } = await recordScenario(routes, (send) => [
        send('GET /api/old'),
        send('GET /api/it'),
      ]);
      [now, body] = ['2030-01-01', { more: 1 }];
      const { it: exchanges } = (await record(stored)).scenarios;
      expect(exchanges.map(({ response }) => response.body)).to.deep.equal([{}, { more: 1 }]);
    },
  });
});
