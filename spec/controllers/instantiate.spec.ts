import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { z } from 'zod';
import { ApiError, Controller, draw } from '../../lib/index.js';
import { defineRequest } from '../../lib/payloads/index.js';
import { accept, serve } from '../support/serve.js';

class Users extends Controller {
  static contracts = {
    create: { request: defineRequest('User', { 1: { schema: z.object({ name: z.string() }) } }) },
  };
  static {
    this.beforeAction('guard', { only: 'create' });
    this.rescueFrom(RangeError, () => ({ rescued: true }));
  }
  #store;
  constructor(store) {
    super();
    this.#store = store;
  }
  guard(ctx) {
    if (ctx.get('key') !== this.#store.key) ctx.status = 401;
  }
  show() {
    if (this.params.id === '0') throw new RangeError('none');
    return { name: this.#store.name, path: this.pathFor('api_user', this.params) };
  }
  create(ctx, input) {
    return input.body;
  }
}

class NewerUsers extends Users {
  show() {
    return { newer: super.show() };
  }
}

class Plain {
  constructor({ name }) {
    this.name = name;
  }
  index = () => ({ name: this.name });
}

const store = { name: 'Ada', key: 'secret' };
const served = (instantiate, more = {}) =>
  serve(
    ({ api, version, resources, get }) => {
      get('plain', { to: 'plain#index' });
      get('object', { to: 'object#index' });
      api({ vendorString: 'acme' }, () => {
        for (const number of [1, 2]) version(number, () => resources('users', { only: ['show', 'create'] }));
      });
    },
    {
      instantiate,
      controllers: {
        'api/v1/users': Users,
        'api/v2/users': NewerUsers,
        plain: Plain,
        object: { index: () => ({ object: true }) },
        ...more,
      },
    },
  );

describe('instantiate', () => {
  for (const [kind, instantiate] of Object.entries({
    'at once': (Class) => new Class(store),
    'by a promise': (Class) => setImmediate().then(() => new Class(store)),
    'by a thenable': (Class) => ({ then: (give) => give(new Class(store)) }),
  })) {
    it(`serves with a controller that is made ${kind}`, async () => {
      const send = await served(instantiate);
      const shown = { name: 'Ada', path: '/api/users/7' };
      expect((await send('GET /api/users/7', accept(1))).json).to.eql(shown);
      expect((await send('GET /api/users/7', accept(2))).json).to.eql({ newer: shown });
      expect((await send('GET /api/users/0', accept(2))).json).to.eql({ rescued: true });
      expect((await send('GET /plain')).json).to.eql({ name: 'Ada' });
      const post = (key, body) => send('POST /api/users', { ...accept(2), key }, body);
      expect((await post('wrong', { name: 'Al' })).status).to.equal(401);
      expect((await post('secret', { name: 1 })).status).to.equal(422);
      expect((await post('secret', { name: 'Al', admin: true })).json).to.eql({ name: 'Al' });
    });
  }

  it('is called once for a request to a class, with its version and parameters', async () => {
    const calls = [];
    const send = await served((Class, ctx) => {
      calls.push([Class, ctx.state.apiVersion.label, ctx.params.id]);
      return new Class(store);
    });
    expect((await send('GET /object')).json).to.eql({ object: true });
    await send('GET /api/users/7', accept(2));
    expect(calls).to.eql([[NewerUsers, '2', '7']]);
  });

  it('answers an ApiError that it throws, and passes any other error up', async () => {
    const send = await served(async (Class) => {
      throw Class === Plain ? new ApiError(403, 'No tenant.') : new RangeError('No database.');
    });
    expect((await send('GET /plain')).status).to.equal(403);
    expect((await send('GET /api/users/7')).status).to.equal(500);
    expect(send.errors.map(String)).to.eql(['RangeError: No database.']);
  });

  for (const [what, instantiate, message] of [
    ['undefined', () => {}, 'undefined. Return an instance'],
    ['a promise of null', async () => null, 'null. Return an instance'],
    ['the class itself', (Class) => Class, 'the class itself.'],
    ['a factory function', (Class) => () => new Class(store), 'a function.'],
    ['a plain copy of an instance', (Class) => ({ ...new Class(store) }), 'a plain object.'],
    ['an instance of an unrelated class', () => new Plain(store), 'an instance of Plain.'],
    ['an instance of a subclass', () => new NewerUsers(store), 'an instance of NewerUsers, a subclass'],
    [
      'an instance of a class with the same name',
      () => new (class Users {})(),
      'an instance of another class named Users.',
    ],
  ]) {
    it(`fails the request when it returns ${what}`, async () => {
      const send = await served(instantiate);
      expect((await send('GET /api/users/7', accept(1))).status).to.equal(500);
      expect(send.errors[0].message).to.contain(
        `For the controller api/v1/users, instantiate() gave ${message}`,
      );
    });
  }

  it('refuses to share a Controller between requests, but shares any other class', async () => {
    const [users, plain] = [new Users(store), new Plain(store)];
    const send = await served((Class) => (Class === Plain ? plain : users));
    const post = () => send('POST /api/users', accept(1), {});
    await post();
    const { ctx } = users;
    expect((await post()).status).to.equal(500);
    expect(send.errors[0].message).to.contain('an instance that another request has had');
    expect(users.ctx).to.equal(ctx);
    expect([(await send('GET /plain')).status, (await send('GET /plain')).status]).to.eql([200, 200]);
  });

  it('refuses contracts that the boot could not read, and takes those that it could', async () => {
    const rules = {
      index: { query: defineRequest('Query', { 1: { schema: z.object({ q: z.string() }) } }) },
    };
    class Unread extends Plain {
      contracts = rules;
    }
    class Read {
      contracts = rules;
      index() {}
    }
    const unread = await served((Class) => new Class(store), { plain: Unread });
    expect((await unread('GET /plain')).status).to.equal(500);
    expect(unread.errors[0].message).to.contain('Write "static contracts".');
    const read = await served((Class) => new Class(store), { plain: class extends Read {} });
    expect((await read('GET /plain?q=a')).status).to.equal(204);
  });

  it('must be a function', () => {
    expect(() => draw({ instantiate: {} }, () => {})).to.throw(/instantiate.*function/);
  });
});
