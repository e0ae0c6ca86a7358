import { expect } from 'chai';
import { draw } from '../../lib/index.js';
import { accept, failure, reporters, says, serve } from '../support/serve.js';

/** What handles a request in each version: an action, or the code of the refusal. */
async function across(send, line, versions, headers = {}) {
  const responses = await Promise.all(
    versions.map((version) => send(line, { ...accept(version), ...headers })),
  );
  return responses.map(({ json, status }) => json.by ?? json.code ?? status).join(' ');
}

describe('which routes a version has', () => {
  it('has its own, then older ones, then shared ones', async () => {
    const send = await serve(({ api, version, get }) =>
      api(() => {
        get('a/:x', { to: says('shared') });
        version(3, () => get('a/:z', { to: says('three') }));
        version(1);
        version(2, () => get('a/:y', { to: says('two') }));
        version(4);
      }),
    );
    expect(await across(send, 'GET /api/a/1', [1, 2, 3, 4])).to.equal('shared two three three');
    expect(send.routes.table({ version: 4 }).map(({ path }) => path)).to.deep.equal(['/api/a/:z(.:format)']);
  });

  it('turns cascade off for an API, or for one version', async () => {
    const send = await serve(({ api, version, get }) =>
      api({ cascade: false }, () => {
        version(1, () => get('a', { to: says('one') }));
        version(2, { cascade: true });
        version(3);
      }),
    );
    expect(await across(send, 'GET /api/a', [1, 2, 3])).to.equal('one one route_not_in_version');
  });

  it('redeclares one verb of a route that has several', async () => {
    const send = await serve(({ version, match, get, removed, put }) => {
      version(1, () => [
        match('a', { via: ['get', 'post'], to: says('old') }),
        match('b', { via: 'all', to: says('any') }),
      ]);
      version(2, () => [get('a', { to: says('new') }), removed(() => put('b'))]);
    });
    const answers = await Promise.all(
      ['GET /a', 'POST /a', 'PUT /b', 'GET /b'].map((line) => across(send, line, [2])),
    );
    expect(answers).to.deep.equal(['new', 'old', 'route_removed', 'any']);
  });

  it('keeps both routes when a constraint tells them apart', async () => {
    const send = await serve(({ version, get }) => {
      version(1, () => {
        get('a/:id', { to: says('digits'), constraints: { id: /\d+/ } });
        get('b', { to: says('admin'), constraints: { host: 'admin.test' } });
        get('c', { to: says('old') });
      });
      version(2, () => {
        get(['a/:slug', 'b'], { to: says('new') });
        get('c', { to: says('flagged'), constraints: (ctx) => ctx.query.flag });
      });
    });
    const answers = await Promise.all(
      ['/a/1', '/a/x', '/b', '/c', '/c?flag=1'].map((path) => across(send, `GET ${path}`, [2])),
    );
    expect(answers).to.deep.equal(['digits', 'new', 'new', 'old', 'flagged']);
    expect(await across(send, 'GET /b', [2], { host: 'admin.test' })).to.equal('admin');
  });

  it('keeps an older or shared route that a newer, more general one would hide', async () => {
    const send = await serve(({ api, version, get }) =>
      api({ path: '' }, () => {
        get('sites/:id/logs', { to: says('logs') });
        version(1, () => get('sites/leases', { to: says('leases') }));
        version(2, () => get('sites/:id', { to: says('site'), constraints: { id: /[^/]+/ } }));
        version(3, () => get('*rest', { to: says('rest') }));
      }),
    );
    const answers = await Promise.all(
      ['/sites/leases', '/sites/9', '/sites/9/logs', '/x'].map((path) => across(send, `GET ${path}`, [3])),
    );
    expect(answers).to.deep.equal(['leases', 'site', 'logs', 'rest']);
  });

  it('lets nothing cascade out of a named or flavoured version', async () => {
    const send = await serve(({ version, get }) => {
      [3, 4].forEach((number) => version(number, () => get('a', { to: says(`v${number}`) })));
      ['3-internal', 'alpha'].forEach((name) => version(name, () => get('b', { to: says(name) })));
      version('beta');
    });
    const versions = [3, '3-internal', 4, 'alpha', 'beta'];
    expect(await across(send, 'GET /a', versions)).to.equal('v3 v3 v4 v4 v4');
    expect(await across(send, 'GET /b', versions)).to.equal(
      'route_not_in_version 3-internal route_not_in_version alpha route_not_in_version',
    );
    expect((await send('GET /b')).text).not.to.match(/alpha|internal/);
  });

  it('limits routes with since, until and before', async () => {
    const send = await serve(({ api, version, scope, get }) =>
      api(() => {
        [1, 3].forEach((number) => version(number));
        version(2, () => get('a', { to: says('interim'), until: 2 }));
        scope({ since: 2 }, () => get('b', { to: says('b'), before: 3 }));
        get('a', { to: says('a') });
      }),
    );
    expect(await across(send, 'GET /api/a', [1, 2, 3])).to.equal('a interim a');
    expect(await across(send, 'GET /api/b', [1, 2, 3])).to.equal(
      'route_not_in_version b route_not_in_version',
    );
  });

  it('does not bring a replaced route back after until, nor replace it before since', async () => {
    const send = await serve(({ version, get }) => {
      version(1, () => get('a', { to: says('old') }));
      version(2, () => get('a', { to: says('new'), since: 3, until: 3 }));
      [3, 4].forEach((number) => version(number));
    });
    expect(await across(send, 'GET /a', [1, 2, 3, 4])).to.equal('old old new route_not_in_version');
  });

  it('lets a name move between routes whose ranges do not meet, and keeps it through a redeclaration', () => {
    const routes = draw(({ api, version, get }) =>
      api({ path: '' }, () => {
        version(1, () => get('u/:id', { to: 'a#b', as: 'user' }));
        version(2, () => get('u/:id', { to: 'a#b' }));
        get('old', { to: 'a#b', as: 'x', until: 1 });
        get('new', { to: 'a#b', as: 'x', since: 2 });
      }),
    );
    expect([1, 2].map((version) => routes.pathFor('api_x', {}, { version }))).to.deep.equal(['/old', '/new']);
    expect(routes.table({ version: 2 })[0].name).to.equal('api_user');
  });

  describe('inherit', () => {
    it("loses one verb of a route for any to the version's own later line", async () => {
      const send = await serve(({ version, cache, inherit, match, post }) => {
        version(1, () => cache({ as: 'a' }, () => match('a', { via: 'all', to: says('old') })));
        version(2, () => [inherit({ from: 'a' }), post('a', { to: says('own') })]);
      });
      expect([await across(send, 'POST /a', [2]), await across(send, 'PUT /a', [2])]).to.deep.equal([
        'own',
        'old',
      ]);
    });

    it("declares a block again with its scopes, and loses to the version's own line wherever it stands", async () => {
      const controllers = reporters(
        'v1/admin/users#index',
        'v1/admin/users#show',
        'v2/admin/users#index',
        'v1/tags#index',
      );
      const send = await serve(
        ({ version, namespace, cache, inherit, resources, get }) => {
          version(2, () => {
            inherit({ from: ['users', 'tags'] });
            get('admin/users/:key', { to: says('own') });
            get('admin/users/me', { to: says('hidden by own') });
          });
          version(1, () => {
            namespace('admin', () => cache({ as: 'users' }, () => resources('users')));
            cache({ as: 'tags' }, () => resources('tags'));
          });
        },
        { controllers },
      );
      expect(await across(send, 'GET /admin/users', [1, 2])).to.equal(
        'v1/admin/users#index v2/admin/users#index',
      );
      expect(await across(send, 'GET /admin/users/me', [1, 2])).to.equal('v1/admin/users#show own');
    });

    it('repeats the removals in a cached block', async () => {
      const send = await serve(({ api, version, cache, inherit, removed, get }) =>
        api({ cascade: false }, () => {
          version(1, () => cache({ as: 'one' }, () => get('a', { to: says('a') })));
          version(2, () => cache({ as: 'two' }, () => [removed(() => get('a')), inherit({ from: 'one' })]));
          version(3, () => inherit({ from: 'two' }));
          version(4, () => inherit({ from: 'one' }));
        }),
      );
      expect(await across(send, 'GET /api/a', [1, 2, 3, 4])).to.equal('a route_removed route_removed a');
    });
  });

  describe('removed', () => {
    const block = ({ api, version, removed, get, del }) =>
      api({ path: '' }, () => {
        get('shared', { to: says('shared') });
        version(1, () => [
          get('a/:id', { to: says('one'), constraints: { id: /\w+/ } }),
          del('a/:id', { to: says('one') }),
        ]);
        version(2, () => {
          removed(() => get(['a/:key', 'shared']));
          get('a/search', { to: says('search') });
        });
        version(3, () => removed({ status: 410 }, () => get('shared')));
        version(4, () => get('shared', { to: says('again') }));
      });

    it('holds until a version declares the route again, and reaches nothing else', async () => {
      const send = await serve(block, { after: says('later middleware') });
      expect(await across(send, 'GET /shared', [1, 2, 3, 4])).to.equal(
        'shared route_removed route_removed again',
      );
      expect((await send('GET /shared', accept(2))).json).to.deep.include({
        status: 404,
        availableVersions: ['1', '4'],
      });
      expect((await send('GET /shared', accept(3))).status).to.equal(410);
    });

    it('hides no new route, and is left out of Allow and of the table', async () => {
      const send = await serve(block);
      expect(await across(send, 'GET /a/search', [1, 2, 3])).to.equal('one search search');
      expect((await send('PUT /a/1', accept(2))).headers.allow).to.equal('DELETE, OPTIONS');
      expect(send.routes.table({ version: 2 })).to.have.length(2);
    });

    it('is replaced by a new route that drops its constraint', async () => {
      const send = await serve(({ version, removed, get }) => {
        version(1, () => get('a/:id', { to: says('old'), constraints: { id: /\d+/ } }));
        version(2, () => [removed(() => get('a/:id')), get('a/:id', { to: says('new') })]);
      });
      expect(await across(send, 'GET /a/1', [1, 2])).to.equal('old new');
    });

    it('goes by the later line when one version both declares and removes a route', async () => {
      const send = await serve(({ version, removed, get, mount }) => {
        version(1, () => [get(['a', 'b'], { to: says('one') }), mount(says('app'), { at: 'c' })]);
        version(2, () => {
          get('a', { to: says('two') });
          removed(() => [get(['a', 'b']), mount(says('app'), { at: 'c' })]);
          get('b', { to: says('two') });
        });
      });
      expect(
        await Promise.all(['a', 'b', 'c/d'].map((path) => across(send, `GET /${path}`, [2]))),
      ).to.deep.equal(['route_removed', 'two', 'route_removed']);
    });
  });

  describe('guards', () => {
    const mark = (name) => (ctx, next) => {
      ctx.append('Ran', name);
      return next();
    };
    const guard = (ctx) => void (ctx.status = 401);

    it("adds up versions' middleware and defaults between the API's and the route's", async () => {
      const one = mark('one');
      const send = await serve(({ api, version, get }) =>
        api({ middleware: mark('api'), defaults: { a: 0, b: 0, c: 0 } }, () => {
          get('x', { to: says('x'), middleware: mark('route'), defaults: { c: 9 } });
          version(2, { middleware: [mark('two'), one], defaults: { b: 2 } });
          version(1, { middleware: one, defaults: { a: 1, b: 1, c: 1 } });
          version(3, { skipMiddleware: one });
          version(4);
        }),
      );
      const responses = await Promise.all([1, 2, 4].map((version) => send('GET /api/x', accept(version))));
      expect(responses.map(({ headers }) => headers.ran)).to.deep.equal([
        'api, one, route',
        'api, one, two, route',
        'api, two, route',
      ]);
      expect(responses[2].json.params).to.deep.equal({ a: 1, b: 2, c: 9 });
    });

    class Keys {
      index() {}
    }
    const redeclared = (options, controllers = {}, between = () => {}) =>
      draw({ controllers: { 'v1/keys': Keys, ...controllers } }, (dsl) => {
        dsl.version(1, () => dsl.scope({ middleware: guard }, () => dsl.resources('keys')));
        dsl.version(2, between);
        dsl.version(3, () => dsl.resources('keys', options));
      }).ready();

    it('refuses a redeclared route that would reach an older action without its middleware', async () => {
      const message =
        /GET \/keys\(.:format\) in version 3 would reach v.\/keys#index without .*: guard\. .* middleware: \[\]/;
      expect((await failure(redeclared({}))).message).to.match(message);
      expect((await failure(redeclared({}, { 'v3/keys': class extends Keys {} }))).message).to.match(message);
      expect(
        (await failure(redeclared({}, {}, (dsl) => dsl.removed(() => dsl.resources('keys'))))).message,
      ).to.match(message);
    });

    for (const [how, options, controllers, between] of [
      ['exported again', {}, { 'v3/keys': { index: Keys.prototype.index } }],
      ['with a required format', { format: true }],
      [
        'after a detour to another controller',
        {},
        reporters('v2/other#index'),
        (dsl) => dsl.get('keys', { to: 'other#index', middleware: guard }),
      ],
      [
        'after a route for one host',
        {},
        {},
        (dsl) => dsl.resources('keys', { middleware: [], constraints: { host: 'a.test' } }),
      ],
      [
        'from a later since',
        { middleware: [] },
        {},
        (dsl) => [dsl.resources('keys', { since: 3, constraints: { host: 'a.test' } })],
      ],
    ]) {
      it(`refuses one that reaches it ${how}`, async () => {
        expect((await failure(redeclared(options, controllers, between))).message).to.contain(
          'without the middleware',
        );
      });
    }

    it('accepts one that says so, or that has an action of its own', async () => {
      const accepted = [
        redeclared({ middleware: [] }),
        redeclared({ skipMiddleware: guard }),
        redeclared({}, reporters('v3/keys#index')),
      ];
      expect((await Promise.allSettled(accepted)).map(({ status }) => status)).to.deep.equal(
        Array(3).fill('fulfilled'),
      );
    });
  });

  it('keeps several APIs apart, and tries them in order with the unversioned routes', async () => {
    const send = await serve(({ api, version, namespace, get }) => {
      get('api/first', { to: says('before') });
      api(() => version(1, () => get(':any', { to: says('api') })));
      api({ namespace: 'partner', versionFrom: { header: 'V' } }, () =>
        version('2024-08', () => get('a', { to: says('partner') })),
      );
      namespace('bare', () => version(7, () => get('a', { to: says('bare') })));
      get('*rest', { to: says('after') });
    });
    const responses = await Promise.all(
      ['/api/first', '/api/a', '/partner/a', '/bare/a', '/api/a/b'].map((path) => send(`GET ${path}`)),
    );
    expect(responses.map(({ json }) => `${json.by} ${json.version}`)).to.deep.equal([
      'before undefined',
      'api 1',
      'partner 2024-08',
      'bare 7',
      'after undefined',
    ]);
    expect(send.routes.table({ api: 'partner' })).to.have.length(1);
  });
});
