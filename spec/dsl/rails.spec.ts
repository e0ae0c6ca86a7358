import fs from 'node:fs';
import { expect } from 'chai';
import { draw } from '../../lib/index.js';

const rows = (block, options = {}) =>
  draw(options, block)
    .table()
    .map(({ name, verb, path, to }) => [name, verb, path, to].join(' ').trim());

describe("Rails' routing", () => {
  it('declares resources', () => {
    expect(rows(({ resources }) => resources('people'))).to.deep.equal([
      'people GET /people(.:format) people#index',
      'POST /people(.:format) people#create',
      'new_person GET /people/new(.:format) people#new',
      'edit_person GET /people/:id/edit(.:format) people#edit',
      'person GET /people/:id(.:format) people#show',
      'PATCH /people/:id(.:format) people#update',
      'PUT /people/:id(.:format) people#update',
      'DELETE /people/:id(.:format) people#destroy',
    ]);
  });

  it('leaves out new and edit with apiOnly, unless only names them', () => {
    const actions = (options) =>
      draw({ apiOnly: true }, ({ resource }) => resource('profile', options))
        .table()
        .map(({ action }) => action);
    expect(actions({})).to.deep.equal(['show', 'update', 'update', 'destroy', 'create']);
    expect(actions({ only: 'edit' })).to.deep.equal(['edit']);
  });

  it('gives every block the DSL, for other files and for macros', () => {
    const searchable = ({ collection, get }) => collection(() => get('search'));
    const admin = (dsl) => dsl.resources('users', { only: [] }, searchable);
    expect(rows(({ namespace }) => namespace('admin', admin))).to.deep.equal([
      'search_admin_users GET /admin/users/search(.:format) admin/users#search',
    ]);
  });

  it('passes options to a concern', () => {
    const table = rows(({ concern, concerns }) => {
      concern('tagged', ({ resources }, options) => resources('tags', options));
      concerns('tagged', { only: 'index' });
    });
    expect(table).to.deep.equal(['tags GET /tags(.:format) tags#index']);
  });

  it('has a function for each verb, and ignores via on them', () => {
    const names = ['get', 'post', 'put', 'patch', 'delete', 'del', 'options', 'head'];
    const table = draw((dsl) => names.forEach((name) => dsl[name]('a', { to: 'a#b', via: 'all' }))).table();
    expect(table.map(({ verb }) => verb).join()).to.equal('GET,POST,PUT,PATCH,DELETE,DELETE,OPTIONS,HEAD');
  });

  it('lists roots, mounts and middleware', () => {
    const table = rows(({ root, mount, get }) => {
      root('home#admin', { constraints: { subdomain: 'admin' } });
      root({ to: 'home#show' });
      mount(() => {}, { at: 'jobs' });
      get('up', { to: function alive() {} });
    });
    expect(table).to.deep.equal([
      'root GET / home#admin',
      'GET / home#show',
      '/jobs mount',
      'up GET /up(.:format) middleware(alive)',
    ]);
  });

  // Each line holds random DSL calls, with the table and the matches that Action Pack 6.1.7 gave for them.
  const recorded = fs
    .readFileSync(new URL('../fixtures/rails.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  const replay = (dsl, calls) =>
    calls.forEach(({ call, args, block }) =>
      dsl[call](...args, ...(block ? [() => replay(dsl, block)] : [])),
    );

  recorded.forEach((line, i) => {
    it(`agrees with Rails on recorded routes file ${i + 1}`, () => {
      const { calls, table, requests } = JSON.parse(line, (_, value) =>
        value?.regexp ? new RegExp(value.regexp) : value,
      );
      const routes = draw((dsl) => replay(dsl, calls));
      expect(
        routes.table().map(({ name, verb, path, to }) => [name, verb, path, to].join(' ')),
      ).to.deep.equal(table);
      for (const [request, endpoint, params] of requests) {
        const [method, url] = request.split(' ');
        const found = routes.recognize({ method, url });
        expect([found?.route.to, found?.params], request).to.deep.equal([endpoint, params]);
      }
    });
  });
});
