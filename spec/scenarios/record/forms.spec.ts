import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { daysLater, inDays } from '../days-later.js';
import { itConcurrently } from '../record-scenario.js';
import { recordHandler, respond } from './record-handler.js';

const hex = (bytes) => randomBytes(bytes).toString('hex');
const now = () => new Date().toISOString();

describe('what a value that varies has to keep', () => {
  const values = {
    uuid: randomUUID,
    objectId: () => hex(12),
    prefixed: () => `ord_${hex(6)}`,
    url: () => `/files/${randomUUID()}.png`,
    at: now,
    due: () => inDays(30).toISOString(),
    expires: () => Math.floor(Date.now() / 1000) + 900,
    httpDate: () => inDays(7).toUTCString(),
    token: randomUUID,
    ignored: randomUUID,
  };
  const handler = (edit = {}) =>
    respond(() =>
      Object.fromEntries(Object.entries({ ...values, ...edit }).map(([key, make]) => [key, make()])),
    );
  let check;
  before(async () => ({ check } = await recordHandler(handler(), undefined, { ignore: ['ignored'] })));

  const breaks = [
    [{ uuid: () => hex(16) }, 'body.uuid was a UUID, and is now a string of another form'],
    [{ objectId: randomUUID }, 'body.objectId was 24 hexadecimal digits'],
    [{ prefixed: () => hex(6) }, 'body.prefixed started with "ord_", and now does not'],
    [{ url: () => `/files/${hex(8)}.png` }, 'body.url was /files/{a string}.png'],
    [{ url: () => `/images/${randomUUID()}.png` }, 'body.url was /files/'],
    [{ at: () => now().replace('T', ' ') }, 'body.at had "T" between its date and its time'],
    [{ at: () => now().slice(0, -1) }, 'body.at had a time zone, and now has none'],
    [{ at: () => now().replace('Z', '+01:23') }, 'body.at was in UTC'],
    [
      { at: () => inDays(-1 / 12).toISOString() },
      'was the time of the request, and is now about 2 hours ago',
    ],
    [{ due: () => inDays(14).toISOString() }, 'was about 30 days ahead, and is now about 14 days ahead'],
    [{ expires: () => Math.floor(Date.now() / 1000) + 3600 }, 'body.expires was about 15 minutes ahead'],
    [{ httpDate: () => inDays(1).toUTCString() }, 'body.httpDate was about 7 days ahead'],
  ];
  for (const [edit, message] of breaks) {
    it(`reports that ${message}`, async () => expect(await check(handler(edit))).to.include(message));
  }

  it('accepts another spelling of UTC, and a new form of a token or an ignored value', async () => {
    const edit = { at: () => `${now().slice(0, 19)}+00:00`, token: () => hex(20), ignored: () => 'x' };
    expect(await check(handler(edit))).to.equal('');
  });

  it('measures a distance from the day of the check', async () => {
    expect(await daysLater(400, check)).to.equal('');
    const edited = handler({ due: () => inDays(60).toISOString() });
    expect(await daysLater(400, () => check(edited))).to.include('is now about 60 days ahead');
  });
});

describe('random values that were equal', () => {
  const twice = async (send) => {
    await send('POST /api/it');
    await send('POST /api/it');
  };
  /** Responds to each two requests with one value. */
  const idempotent = (make) => {
    let [calls, id] = [0, undefined];
    return respond(() => ({ id: calls++ % 2 ? id : (id = make()) }));
  };
  const staysEqual = (make) => async () => {
    const { check } = await recordHandler(idempotent(make), twice);
    expect(await check(respond(() => ({ id: make() })))).to.include('body.id was {body.id of response 1}');
  };
  let counter = 0;
  itConcurrently({
    'keeps a UUID equal after a retry': staysEqual(randomUUID),
    'keeps a short id equal after a retry': staysEqual(() => hex(3)),
    'keeps a serial number equal after a retry': staysEqual(() => ++counter),
    async 'keeps them equal within a response'() {
      const handler = (id, copy = id) => respond(() => ({ id, copy }));
      const make = () => randomInt(2 ** 28, 2 ** 29);
      const { check } = await recordHandler((ctx) => handler(make())(ctx));
      expect(await check(handler(make(), 5))).to.include('body.copy was {body.id of response 1}');
    },
    async 'requires the echo of a value that the scenario made up'() {
      const scenario = (send) => send('POST /api/it', { body: { ref: randomUUID() } });
      const { check } = await recordHandler(
        respond((ctx) => ctx.request.body),
        scenario,
      );
      expect(await check(respond(() => ({ ref: randomUUID() })))).to.include('body.ref was "');
    },
    async 'does not require a signed URL to repeat'() {
      let [calls, url] = [0, undefined];
      const sign = () => `/file?sig=${hex(16)}`;
      const { check } = await recordHandler(
        respond(() => ({ url: calls++ % 2 ? url : (url = sign()) })),
        twice,
      );
      expect(await check(respond(() => ({ url: sign() })))).to.equal('');
    },
    async 'does not require a text with a time of day to repeat'() {
      let calls = 0;
      const { check } = await recordHandler(
        respond(() => ({ note: `As of 10:00:0${calls++ >> 1}` })),
        twice,
      );
      expect(await check(respond(() => ({ note: `As of 10:01:0${calls++ % 10}` })))).to.equal('');
    },
    async 'does not tie two counters that run in step'() {
      let count = 0;
      const { check } = await recordHandler(respond(() => ({ order_id: ++count, payment_id: count })));
      expect(await check(respond(() => ({ order_id: 1, payment_id: 2 })))).to.equal('');
    },
  });
});
