import { expect } from 'chai';
import { catchMessage, itConcurrently } from '../record-scenario.js';
import { recordHandler, respond } from './record-handler.js';

const secret = (n) => `madeUp${n}x9Qw7Lm2Zp4Rt8Vb6Ny`;
const jwt = `eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.${secret('jwt')}`;
const seedPassword = 'demo password';

describe('secrets in a recording', () => {
  const variables = { SHOP_TEST_API_KEY: secret('env'), SHOP_TEST_LOGIN: jwt, SHOP_TEST_PASSWORD: 'madeUp' };
  before(() => Object.assign(process.env, variables));
  after(() => Object.keys(variables).forEach((name) => delete process.env[name]));

  itConcurrently({
    async 'stores none that a response holds'() {
      const names = [
        'secret_key',
        'privateKey',
        'secretAccessKey',
        'password_hash',
        'client_secret',
        'key',
        'session_id',
      ];
      const body = {
        ...Object.fromEntries(names.map((name, i) => [name, secret(i)])),
        password: 'madeUp words',
        access_tokens: [secret('a')],
        credentials: { live: [{ value: secret('b') }] },
        copy: `It is ${secret('b')}.`,
        database: 'postgres://app:madeUp@localhost/shop',
        hook: `https://example.com/hook?a=1&api_key=${secret('c')}`,
        pem: '-----BEGIN RSA PRIVATE KEY-----\nmadeUp\n-----END RSA PRIVATE KEY-----\n',
        digest: `$2b$10$${secret('d')}`,
        config: `{"token":"${secret('e')}"}`,
        fromEnvironment: secret('env'),
        settings: [
          { name: 'MAIL_API_KEY', value: secret('i') },
          { key: 'smtp_password', value: 'madeUp' },
        ],
        admin_pin: 'madeUp',
        link: `https://example.com/password-reset/${secret('j')}`,
      };
      const { json, check } = await recordHandler((ctx) => {
        ctx.set({
          'X-Api-Key': secret('f'),
          'X-Upstream': `Bearer ${secret('g')}`,
          Location: `/in#access_token=${secret('h')}`,
        });
        ctx.body = body;
      });
      expect(json).not.to.include('madeUp');
      body.database = 'postgres://app:madeUpToo@localhost/other';
      expect(await check())
        .to.include('postgres://app:{a string}@localhost/shop')
        .and.not.include('madeUp');
    },
    async 'still compares what only stands near a secret, and warns of nothing'() {
      const ok = {
        token_type: 'Bearer',
        password: seedPassword,
        api_keys: [{ name: 'production-server-1', secret: '****1234' }],
        token: 'ETH',
      };
      const refused = { errors: { password: 'is too short', token: ['token_has_expired_already'] } };
      const handler = (ctx) => (ctx.params.id ? respond(() => refused, 422) : respond(() => ok))(ctx);
      const { exchanges, warnings } = await recordHandler(handler, async (send) => {
        await send('POST /api/it', { body: { password: seedPassword } });
        await send('POST /api/it/1', { headers: { authorization: 'Bearer not-a-token-at-all-1' } });
      });
      expect(exchanges.map(({ response }) => response.body)).to.deep.equal([ok, refused]);
      expect(warnings).to.deep.equal([]);
    },
    async 'reads from the environment what a scenario sent from there'() {
      const handler = respond((ctx) => [
        ctx.get('authorization') === `Bearer ${jwt}`,
        ctx.query.k === secret('env'),
        ctx.request.body.password === 'madeUp',
      ]);
      const { json, exchanges, warnings, check } = await recordHandler(handler, (send) =>
        send(`POST /api/it?k=${process.env.SHOP_TEST_API_KEY}`, {
          headers: { authorization: `Bearer ${process.env.SHOP_TEST_LOGIN}` },
          body: { password: process.env.SHOP_TEST_PASSWORD },
        }),
      );
      expect(json).not.to.include('madeUp');
      expect(exchanges[0].response.body).to.deep.equal([true, true, true]);
      expect(warnings).to.deep.equal([]);
      delete process.env.SHOP_TEST_PASSWORD;
      expect(await check()).to.include('{the environment variable SHOP_TEST_PASSWORD} is gone');
    },
    async 'warns of one that it has to store, and never prints it'() {
      const { warnings, check } = await recordHandler(
        respond(() => ({ by: { [`sk_live_${secret(1)}`]: 1 } })),
        (send) => send(`GET /api/it?token=${secret(2)}`, { headers: { 'x-api-key': secret(3) } }),
      );
      expect(warnings.map((warning) => warning.split(' ')[2])).to.deep.equal([
        'path',
        'headers.x-api-key',
        'body.by',
      ]);
      expect(warnings + (await check(respond(() => ({ by: {} })))))
        .to.include('is gone')
        .and.not.include('madeUp');
    },
    async 'prints none that appears in place of a recorded value'() {
      const { check } = await recordHandler(respond(() => ({ password: null, url: 'none' })));
      const text = await check(respond(() => ({ password: 'madeUp', url: 'redis://:madeUp@localhost' })));
      expect(text).to.include('body.password was null, and is now a secret').and.not.include('madeUp');
    },
    async 'prints none that a scenario throws'() {
      const scenario = async (send) => {
        throw new Error(`Got ${(await send('GET /api/it')).body.token}`);
      };
      const message = await catchMessage(
        recordHandler(
          respond(() => ({ token: secret(9) })),
          scenario,
        ),
      );
      expect(message).to.include('Got …');
    },
  });
});
