import { expect } from 'chai';
import { change, definePresenter } from '../../lib/payloads/index.js';
import { serveVersions } from '../support/history.js';
import { failure } from '../support/serve.js';

describe('routes.webhook', () => {
  const payload = definePresenter('Charge', ({ field, view }) => {
    field('id', { type: 'integer' });
    view('full', () => field('by', { source: (_, { by }) => by, since: 3 }));
  });
  const start = (webhooks) =>
    serveVersions(
      {
        1: { sunset: '2020-01-01' },
        2: {},
        3: { changes: change({ description: 'Wrapped.', response: () => ({}) }) },
      },
      () => {},
      { api: { webhooks, aliases: { stable: 2 }, defaultVersion: 3 } },
    );
  const webhooks = { paid: { payload, view: 'full', summary: 'Paid.' }, refunded: { payload, since: 3 } };

  it('presents for a version or an alias, with its view and options and with no change', async () => {
    const { routes } = await start(webhooks);
    expect(routes.webhook('paid', { id: 1 }, 'stable', { by: 'Ann' })).to.eql({ id: 1 });
    expect(routes.webhook('paid', { id: 1 }, 3, { by: 'Ann' })).to.eql({ id: 1, by: 'Ann' });
  });

  it('returns undefined and documents nothing for a version that lacks the event', async () => {
    const api = await start(webhooks);
    expect(api.routes.webhook('refunded', { id: 1 }, 2)).to.equal(undefined);
    expect((await api.document(2)).webhooks).to.have.keys('paid');
    expect((await api.document(3)).webhooks).to.have.keys('paid', 'refunded');
    expect((await api.between(3, 2)).breaking).to.match(/webhook/i);
  });

  it('refuses an unknown name or version, a retired version and a missing row', async () => {
    const { routes } = await start(webhooks);
    expect(() => routes.webhook('piad', {}, 2)).to.throw('paid');
    expect(() => routes.webhook('toString', {}, 2)).to.throw('There is no webhook');
    expect(() => routes.webhook('paid', {}, 9)).to.throw('There is no version 9');
    expect(() => routes.webhook('paid', {}, null)).to.throw(/version/);
    expect(() => routes.webhook('paid', {}, 1)).to.throw('retired');
    expect(() => routes.webhook('paid', undefined, 2)).to.throw('no row');
  });

  it('refuses a wrong declaration by boot, with its source location', async () => {
    for (const paid of [{}, payload, { payload: {} }, { payload, view: 'none' }, { payload, snice: 2 }])
      expect((await failure(start({ paid }))).message).to.match(/history\.ts:\d+.*"paid"/);
  });
});
