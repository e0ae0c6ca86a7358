import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith, ROOT } from '../support/folder.js';

const ROUTES = `import { Controller, draw, redirect } from 'koa-versioned-routes';
import { change, definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';

const NoteIn = defineRequest('NoteIn', {
  1: {
    schema: z.object({
      text: z.string().describe('Words.'),
      code: z.string().regex(/^[a-z]+$/i),
      price: z.number().multipleOf(10).min(0),
      size: z.enum(['s', 'm']),
      draft: z.boolean().default(true),
      at: z.iso.date(),
      tag: z.string().refine((tag) => tag !== 'x'),
    }),
    map: { text: 'body' },
  },
  2: { description: 'In cents.', upgrade: (note) => ({ ...note, price: note.price * 100 }) },
});
const Page = defineRequest('Page', { 1: { schema: z.object({ page: z.coerce.number().positive() }) } });
const Author = definePresenter('Author', ({ field }) => field('name', { type: 'string' }));
const Note = definePresenter('Note', ({ field, object, downgrade }) => {
  field('text', { source: 'body', type: 'string' });
  field('state', { type: { enum: ['open', 'shut'] } });
  field('slug', { source: (row) => row.body.toLowerCase() });
  field('secret', { if: (row) => row.mine });
  object('author', { presenter: Author });
  downgrade(2, (row) => ({ state: row.state.slice(0, 4) }));
});
const auth = (ctx, next) => next();
const audit = (ctx, next) => next();
const counted = change({ description: 'Counted.', routes: 'notes#index', response: (body) => body.slice(0, 10) });

class Notes extends Controller {
  static { this.beforeAction('own', { only: 'create' }); this.rescueFrom(RangeError, () => {}); }
  static contracts = { index: { query: Page, response: Note }, create: { request: NoteIn, response: Note, status: 201 } };
  index() { return []; }
  create() { return this.own(); }
  own() {}
}
const other = { index: () => [], contracts: { index: Notes.contracts.index } };
const openapi = { securitySchemes: { key: { type: 'apiKey' } }, security: () => [{ key: [] }] };

export default draw({ controllers: { 'api/notes': Notes, 'api/other': other }, formats: ['json', 'xml'], openapi }, (dsl) => {
  const { api, version, resources, get } = dsl;
  api({ defaultVersion: 1, aliases: { stable: 1 }, unknownVersion: 'nearest', webhooks: { noted: { payload: Note } } }, () => {
    version(1, {});
    version(2, { changes: [counted] });
    resources('notes', { only: ['index', 'create'], middleware: [auth], body: { jsonLimit: '2mb' }, defaults: { kind: 'plain' } });
    get('others', { to: 'other#index' });
    get('old', { to: redirect('/api/notes') });
    get('files/*name', { to() {} });
  });
});`;

const edit = (...pairs) =>
  pairs.reduce((text, from, i) => {
    if (i % 2) return text;
    expect(text).to.contain(from);
    return text.replace(from, () => pairs[i + 1]);
  }, ROUTES);

const SNAPSHOT = 'api-snapshots/api-v1.json';
const read = (folder, name = SNAPSHOT) => fs.readFileSync(path.join(folder, name), 'utf8');

describe('a released version', () => {
  let recorded;
  const project = (routes, snapshots = recorded) => projectWith({ 'routes.ts': routes, ...snapshots });
  const filesIn = (folder) =>
    Object.fromEntries([SNAPSHOT, 'api-snapshots/api-v2.json'].map((name) => [name, read(folder, name)]));

  before(async () => {
    const folder = project(ROUTES, {});
    await cli(folder, 'snapshot');
    recorded = filesIn(folder);
  });

  it('passes a strict check as it was recorded, which ends with what it cannot see', async () => {
    expect(await cli(project(ROUTES), 'check --strict')).to.deep.equal({
      code: 0,
      out: 'No problems in 2 versions and 2 snapshots.\n',
      err: 'It cannot see routes with neither a contract nor a recording: GET /api/files/{name}\n',
    });
  });

  const [BREAKS, MAY] = ['breaks', 'may break'];
  for (const [verdict, message, ...pairs] of [
    [BREAKS, /"draft".*default/, 'default(true)', 'default(false)'],
    [BREAKS, /"state".*"shut"/, "'shut']", "'closed']"],
    [MAY, /"text"/, 'z.string().describe', 'z.string().refine((text) => text.length > 3).describe'],
    [MAY, /"text"/, 'z.string().describe', 'z.string().transform((text) => text.trim()).describe'],
    [MAY, /"text"/, 'z.string().describe', 'z.string().pipe(z.email()).describe'],
    [MAY, /"tag"/, "tag !== 'x'", "tag !== 'y'"],
    [undefined, /"page"/, 'z.coerce.number()', 'z.number()'],
    [undefined, /"code"/, '+$/i', '+$/'],
    [undefined, /"at"/, 'z.iso.date()', 'z.date()'],
    [MAY, /Note .*"text" comes from "title", and not from "body"/, "source: 'body'", "source: 'title'"],
    [MAY, /Author .*"name" comes from "email"/, "field('name', {", "field('name', { source: 'email',"],
    [
      MAY,
      /"secret" comes from "secret", and not from "secret, if"/,
      '{ if: (row) => row.mine }',
      '{ optional: true }',
    ],
    [MAY, /"text" is mapped to "title", and not to "body"/, "text: 'body'", "text: 'title'"],
    [MAY, /step to version 2 is edited: In cents/, '* 100', '* 10'],
    [BREAKS, /step to version 2 is gone/, 'downgrade(2, (row) => ({ state: row.state.slice(0, 4) }));', ''],
    [MAY, /step to version 2 is new/, 'downgrade(2,', 'downgrade(2, () => ({ body: "" })); downgrade(2,'],
    [BREAKS, /"Counted." no longer applies/, '[counted]', '[]'],
    [BREAKS, /"Counted." no longer applies/, "'notes#index'", "'notes#create'"],
    [MAY, /"Counted." is edited/, 'slice(0, 10)', 'slice(0, 5)'],
    [
      MAY,
      /"New." is new, and no schema says/,
      '[counted]',
      "[counted, change({ description: 'New.', response() {} })]",
    ],
    [MAY, /lost the middleware auth/, '[auth]', '[]'],
    [MAY, /gained the middleware audit/, '[auth]', '[auth, audit]'],
    [MAY, /lost the beforeAction own/, "this.beforeAction('own', { only: 'create' });", ''],
    [MAY, /GET \/api\/notes: It has gained the beforeAction own/, ", { only: 'create' }", ''],
    [MAY, /lost the rescueFrom RangeError/, 'this.rescueFrom(RangeError, () => {});', ''],
    [
      MAY,
      /lost the middleware auth/,
      '[auth]',
      '[function open(ctx, next) { ctx.state.user = {}; return next(); }]',
    ],
    [MAY, /lost the beforeAction own/, "beforeAction('own', {", "beforeAction('own', { if: () => false,"],
    [
      MAY,
      /answered by api\/more#index/,
      "'other#index'",
      "'more#index'",
      "'api/other': other",
      "'api/more': { ...other, index: () => [1] }",
    ],
    [MAY, /needs fewer credentials/, '[{ key: [] }]', '[]'],
    [BREAKS, /It is retired, since 2020-01-01/, 'version(1, {})', "version(1, { sunset: '2020-01-01' })"],
    [BREAKS, /GET \/api\/old: The route is retired/, "get('old', {", "get('old', { sunset: '2020-01-01',"],
    [
      MAY,
      /new brownout/,
      'version(1, {})',
      "version(1, { brownouts: [{ from: '2099-01-01', to: '2099-01-02' }] })",
    ],
    [BREAKS, /no longer the default version/, 'defaultVersion: 1', 'defaultVersion: 2'],
    [BREAKS, /alias "stable" no longer names it/, 'stable: 1', 'stable: 2'],
    [BREAKS, /unknownVersion changes from 'nearest' to 'reject'/, "'nearest'", "'reject'"],
    [BREAKS, /missingVersion changes from 'default' to 'reject'/, 'api({', "api({ missingVersion: 'reject',"],
    [BREAKS, /format xml is no longer served/, "['json', 'xml']", "['json']"],
    [BREAKS, /default format changes from json to xml/, "['json', 'xml']", "['xml', 'json']"],
    [BREAKS, /ending json or xml is no longer served/, "get('others', {", "get('others', { format: false,"],
    [BREAKS, /jsonLimit changes from "2mb" to "100kb"/, '2mb', '100kb'],
    [BREAKS, /urlencoded changes from true to false/, 'jsonLimit:', 'urlencoded: false, jsonLimit:'],
    [
      BREAKS,
      /answered by redirect\(301, \/api\/others\)/,
      "redirect('/api/notes')",
      "redirect('/api/others')",
    ],
    [BREAKS, /"name" may no longer hold slashes/, '*name', ':name'],
    [MAY, /default for "kind" changes from "plain" to "rich"/, "'plain'", "'rich'"],
    [MAY, /answered by api\/notes#index, and not by api\/other#index/, "'other#index'", "'notes#index'"],
    [
      BREAKS,
      /Errors are no longer problem documents/,
      'formats:',
      'renderError: (error) => error.code, formats:',
    ],
    [BREAKS, /webhook noted: The webhook is removed/, 'payload: Note', 'payload: Note, since: 2'],
  ]) {
    it(`${verdict ?? 'is not let through'}: ${pairs[1] || `no ${pairs[0]}`}`, async () => {
      const { code, out } = await cli(project(edit(...pairs)), 'check --json');
      const lines = JSON.parse(out)
        .map((finding) => finding.message)
        .filter((line) => line.includes(`Version 1 ${verdict ?? ''}`));
      expect([code, lines.some((line) => message.test(line))], out).to.deep.equal([1, true]);
    });
  }

  for (const [isSilent, ...pairs] of [
    [true, "'Words.'", "'Other words.'"],
    [true, "['s', 'm']", "['m', 's']"],
    [true, "'2mb'", '2 * 1024 * 1024'],
    [true, "'Counted.'", "'Lists are longer.'"],
    [true, 'response: (body) => body.slice(0, 10)', 'response: body =>\n  // Ten.\n  body.slice(0, 10,)'],
    [true, 'row.body.toLowerCase()', 'String(row.body).toLowerCase()'],
    [true, "definePresenter('Author'", "definePresenter('Writer'"],
    [true, '*name', '*path'],
    [true, "(tag) => tag !== 'x'", "function (text) { return text !== 'x'; }"],
    [true, '(row) => ({ state: row.', '(note) => ({ state: note.'],
    [false, 'const auth =', 'const logIn =', '[auth]', '[logIn]'],
    [false, "beforeAction('own'", "beforeAction('mine'", '  own() {}', '  mine() {} own() {}'],
    [
      false,
      "'api/notes': Notes",
      "'api/memos': Notes",
      "resources('notes', {",
      "resources('notes', { controller: 'memos',",
      "'notes#index'",
      "'memos#index'",
    ],
    [false, "'other#index'", "'more#index'", "'api/other'", "'api/more'"],
    [true, 'version(1, {});', 'version(1, {}); version(3, () => get("new", { to() {} }));'],
    [false, 'multipleOf(10)', 'multipleOf(5)'],
    [true, 'min(0)', 'gt(-1)'],
    [false, 'positive()', 'min(0)'],
    [false, "z.enum(['s', 'm'])", 'z.string().max(3)'],
    [false, ".refine((tag) => tag !== 'x')", ''],
    [false, 'at: z.iso.date(),', 'at: z.iso.date(), more: z.string().trim().optional(),'],
    [false, "field('state',", "field('id'); field('state',"],
    [false, '2mb', '5mb'],
    [false, "['json', 'xml']", "['json', 'xml', 'csv']"],
    [false, 'stable: 1', 'stable: 1, lts: 1'],
    [false, 'version(1, {})', "version(1, { deprecated: '2020-01-01', sunset: '2099-01-01' })"],
    [
      false,
      'downgrade(2,',
      'downgrade(3, (row) => ({ body: row.body })); downgrade(2,',
      'version(1, {});',
      'version(1, {}); version(3);',
    ],
  ]) {
    it(`takes, ${isSilent ? 'in silence' : 'with a warning'}: ${pairs[1] || `no ${pairs[0]}`}`, async () => {
      const { code, out, err } = await cli(project(edit(...pairs)), 'check');
      expect([code, !err.includes('Warning')], out + err).to.deep.equal([0, isSilent]);
    });
  }

  it('has an addition guarded once a strict check has had it recorded', async () => {
    const grown = project(edit("field('state',", "field('id'); field('state',"));
    const { code, out } = await cli(grown, 'check --strict --json');
    expect([code, JSON.parse(out)[0].kind, JSON.parse((await cli(grown, 'check --json')).out)]).to.deep.equal(
      [1, 'warning', []],
    );
    expect((await cli(grown, 'snapshot')).code).to.equal(0);
    expect((await cli(project(ROUTES, filesIn(grown)), 'check')).out).to.contain('Field "id" is removed');
  });

  it('records a rename that a change undoes without --force, and then holds on to that change', async () => {
    const renamed = ["field('text',", "field('words',"];
    const undo =
      "change({ description: 'Words.', anyShape: true, routes: ['notes', 'other'], response() {} })";
    const unhooked = [', webhooks: { noted: { payload: Note } }', ''];
    const start = project(edit(...unhooked), {});
    await cli(start, 'snapshot');
    const folder = project(
      edit(...unhooked, ...renamed, 'version(1, {});', `version(1, {}); version(3, { changes: ${undo} });`),
      filesIn(start),
    );
    const { code, out } = await cli(folder, 'snapshot');
    expect([code, out.includes('Review these before you commit it')], out).to.deep.equal([0, true]);
    expect((await cli(project(edit(...unhooked, ...renamed), filesIn(folder)), 'check')).out).to.match(
      /breaks its snapshot.*"Words." no longer applies/,
    );
  });

  for (const [what, snapshots] of [
    ['the folder is missing', () => ({})],
    ['its own snapshot is', () => ({ 'api-snapshots/api-v2.json': recorded['api-snapshots/api-v2.json'] })],
  ]) {
    it(`fails a strict check, and only that, when ${what}`, async () => {
      const [plain, strict] = [
        await cli(project(ROUTES, snapshots()), 'check'),
        await cli(project(ROUTES, snapshots()), 'check --strict'),
      ];
      expect([plain.code, strict.code]).to.deep.equal([0, 1]);
      expect(plain.err)
        .to.contain('No snapshot guards version 1')
        .and.contain('It cannot see versions with no snapshot: 1');
    });
  }

  for (const [message, ...pairs] of [
    [
      'This route has since 7, which selects no declared version',
      "get('old', {",
      "get('new', { since: 7, to() {} }); get('old', {",
    ],
    [
      'This route has until 2, which selects every declared version',
      "get('old', {",
      "get('old', { until: 2,",
    ],
    [
      '"state" has since 1, which selects every declared version',
      "field('state', {",
      "field('state', { since: 1,",
    ],
    ['No version reaches the field "late"', "field('state',", "field('late', { since: 20 }); field('state',"],
    [
      "NoteIn, version 1: The map has 'txet', which the schema lacks",
      "{ text: 'body' }",
      "{ text: 'body', txet: 'other' }",
    ],
  ]) {
    it(`is warned of: ${message}`, async () =>
      expect((await cli(project(edit(...pairs)), 'check')).err).to.contain(message));
  }
});

describe('a released version that adopts a router', () => {
  const routes = `import Router from '@koa/router';
    import { draw } from 'koa-versioned-routes';
    const router = new Router({ prefix: '/api' });
    const auth = (ctx, next) => (ctx.state.user ? next() : ctx.throw(401));
    const staff = (ctx) => ctx.throw(403);
    router.use(auth);
    router.use('/posts/drafts', staff);
    router.param('slug', (slug, ctx, next) => next());
    router.get('/posts/:slug', function show() {});
    export default draw(({ api, version, adopt, get }) => api(() => {
      version(1, () => adopt(router, { strip: '/api' }));
      version(2, () => get('posts/:slug', { to() {} }));
    }));`;
  const project = (files) => {
    const folder = projectWith(files);
    fs.symlinkSync(path.join(ROOT, 'node_modules/@koa'), path.join(folder, 'node_modules/@koa'), 'junction');
    return folder;
  };
  let recorded;
  const check = (from, to) => cli(project({ 'routes.js': routes.replace(from, to), ...recorded }), 'check');

  before(async () => {
    const folder = project({ 'routes.js': routes });
    await cli(folder, 'snapshot');
    recorded = Object.fromEntries(
      [SNAPSHOT, 'api-snapshots/api-v2.json'].map((name) => [name, read(folder, name)]),
    );
  });

  for (const [message, from, to] of [
    [/lost the middleware auth/, 'router.use(auth);', ''],
    [/lost the middleware staff on \/posts\/drafts/, "router.use('/posts/drafts', staff);", ''],
    [/gained the middleware staff on \/posts\/old/, "'/posts/drafts'", "'/posts/old'"],
    [/lost the middleware param\(slug\)/, "param('slug'", "param('id'"],
    [/no longer ignores a trailing slash/, 'prefix:', 'strict: true, prefix:'],
    [/no longer ignores letter case/, 'prefix:', 'sensitive: true, prefix:'],
    [/answers only on api.example.com/, 'prefix:', "host: 'api.example.com', prefix:"],
  ]) {
    it(`fails, as does the version that replaces the handler: ${to || `no ${from}`}`, async () => {
      const { code, out } = await check(from, to);
      const files = out
        .split('\n')
        .filter((line) => message.test(line))
        .map((line) => line.split(':')[0]);
      expect([code, files], out).to.deep.equal([1, Object.keys(recorded)]);
    });
  }

  for (const [from, to] of [
    ['function show', 'function showPost'],
    [/\bauth\b/g, 'logIn'],
    [/'\/api'/g, "'/old'"],
    ['router.use(auth);', "router.use(auth); router.use('/admin', staff);"],
  ]) {
    it(`takes: ${to}`, async () => {
      const { code, out } = await check(from, to);
      expect(code, out).to.equal(0);
    });
  }
});

describe('a changelog', () => {
  const routes = `import { draw } from 'koa-versioned-routes';
    import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
    import { z } from 'zod';
    const User = definePresenter('User', ({ field }) => {
      field('login', { source: 'name', type: 'string', before: 2 });
      field('name', { type: 'string', nullable: true, since: 2 });
    });
    const Post = definePresenter('Post', ({ object, root }) => [root('post', { since: 3 }), object('by', { presenter: User })]);
    const In = defineRequest('In', {
      1: { schema: z.object({ zip: z.string() }) },
      2: { schema: z.object({ postcode: z.string().max(8) }), renamed: { zip: 'postcode' } },
    });
    export default draw(({ api, version, get, post }) => api(() => {
      [1, 2, 3].forEach((number) => version(number));
      get('me', { to() {}, contract: { response: User } });
      post('posts', { to() {}, contract: { request: In, response: Post } });
    }));`;
  const breaks = async (line) =>
    (await cli(projectWith({ 'routes.ts': routes }), line)).out.split('\n\n')[1].split('\n').slice(1);

  it('says a difference once for its payload, calls a rename a rename, and looks inside it', async () => {
    expect(await breaks('diff 1 2')).to.deep.equal([
      '  User, on GET /api/me, POST /api/posts',
      '    Field "login" is renamed to "name". Read the new name.',
      '    Field "name" may now be null. Handle null.',
      '  POST /api/posts',
      '    Request field "zip" is renamed to "postcode". Send the new name.',
      '    Request field "postcode" has maxLength 8. Keep within it.',
    ]);
  });

  it('says of a new root key only that', async () =>
    expect(await breaks('diff 2 3')).to.deep.equal([
      '  POST /api/posts',
      '    The response now stands under "post". Read it there.',
    ]));
});
