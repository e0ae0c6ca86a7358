import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';
import { edit, recordSnapshots, ROUTES } from './released-app.js';

describe('check, after an edit to a released version', () => {
  let recorded;
  const project = (routes) => projectWith({ 'routes.ts': routes, ...recorded });

  before(async () => {
    recorded = await recordSnapshots(ROUTES);
  });

  const [BREAKS, MAY_BREAK] = ['breaks', 'may break'];
  const OUTCOMES = { [BREAKS]: 'fails as breaking', [MAY_BREAK]: 'fails as changed' };
  for (const [title, verdict, message, ...pairs] of [
    ['a request field has another default', BREAKS, /"draft".*default/, 'default(true)', 'default(false)'],
    ["a response enum's value is renamed", BREAKS, /"state".*"shut"/, "'shut']", "'closed']"],
    [
      'a request field gains a refinement',
      MAY_BREAK,
      /"text"/,
      'z.string().describe',
      'z.string().refine((text) => text.length > 3).describe',
    ],
    [
      'a request field gains a transform',
      MAY_BREAK,
      /"text"/,
      'z.string().describe',
      'z.string().transform((text) => text.trim()).describe',
    ],
    [
      'a request field gains a pipe',
      MAY_BREAK,
      /"text"/,
      'z.string().describe',
      'z.string().pipe(z.email()).describe',
    ],
    ['a refinement is edited', MAY_BREAK, /"tag"/, "tag !== 'x'", "tag !== 'y'"],
    ['a query parameter is no longer coerced', undefined, /"page"/, 'z.coerce.number()', 'z.number()'],
    ['a pattern loses its i flag', undefined, /"code"/, '+$/i', '+$/'],
    ['a date string becomes a Date', undefined, /"at"/, 'z.iso.date()', 'z.date()'],
    [
      'a field has another source',
      MAY_BREAK,
      /Note .*"text" comes from "title", and not from "body"/,
      "source: 'body'",
      "source: 'title'",
    ],
    [
      'a field of a nested presenter has another source',
      MAY_BREAK,
      /Author .*"name" comes from "email"/,
      "field('name', {",
      "field('name', { source: 'email',",
    ],
    [
      'a conditional field becomes merely optional',
      MAY_BREAK,
      /"secret" comes from "secret", and not from "secret, if"/,
      '{ if: (row) => row.mine }',
      '{ optional: true }',
    ],
    [
      'a request field is mapped to another key',
      MAY_BREAK,
      /"text" is mapped to "title", and not to "body"/,
      "text: 'body'",
      "text: 'title'",
    ],
    [
      'an upgrade is edited',
      MAY_BREAK,
      /NoteIn: The upgrade to version 2 \("In cents."\) was edited/,
      '* 100',
      '* 10',
    ],
    [
      'a downgrade is removed',
      BREAKS,
      /downgrade\(2\) was removed, so version 1's responses change/,
      'downgrade(2, (row) => ({ state: row.state.slice(0, 4) }));',
      '',
    ],
    [
      'a downgrade is added to a released version',
      MAY_BREAK,
      /downgrade\(2\) was added/,
      'downgrade(2,',
      'downgrade(2, () => ({ body: "" })); downgrade(2,',
    ],
    ['a change is removed', BREAKS, /"Counted." no longer applies/, '[counted]', '[]'],
    [
      'a change moves to another route',
      BREAKS,
      /"Counted." no longer applies/,
      "'notes#index'",
      "'notes#create'",
    ],
    ['a change is edited', MAY_BREAK, /"Counted." is edited/, 'slice(0, 10)', 'slice(0, 5)'],
    [
      'a change with no schema function is added',
      MAY_BREAK,
      /"New." is new, and no schema says/,
      '[counted]',
      "[counted, change({ description: 'New.', response() {} })]",
    ],
    ['middleware is removed', MAY_BREAK, /lost the middleware auth/, '[auth]', '[]'],
    ['middleware is added', MAY_BREAK, /gained the middleware audit/, '[auth]', '[auth, audit]'],
    [
      'a beforeAction is removed',
      MAY_BREAK,
      /lost the beforeAction own/,
      "this.beforeAction('own', { only: 'create' });",
      '',
    ],
    [
      'a beforeAction applies to more actions',
      MAY_BREAK,
      /GET \/api\/notes: It has gained the beforeAction own/,
      ", { only: 'create' }",
      '',
    ],
    [
      'a rescueFrom is removed',
      MAY_BREAK,
      /lost the rescueFrom RangeError/,
      'this.rescueFrom(RangeError, () => {});',
      '',
    ],
    [
      'middleware is replaced by other code',
      MAY_BREAK,
      /lost the middleware auth/,
      '[auth]',
      '[function open(ctx, next) { ctx.state.user = {}; return next(); }]',
    ],
    [
      'a beforeAction gains a condition',
      MAY_BREAK,
      /lost the beforeAction own/,
      "beforeAction('own', {",
      "beforeAction('own', { if: () => false,",
    ],
    [
      'an action both moves and is edited',
      MAY_BREAK,
      /answered by api\/more#index/,
      "'other#index'",
      "'more#index'",
      "'api/other': other",
      "'api/more': { ...other, index: () => [1] }",
    ],
    ['credentials are no longer needed', MAY_BREAK, /needs fewer credentials/, '[{ key: [] }]', '[]'],
    [
      'the version is retired without notice',
      BREAKS,
      /It is retired, since 2020-01-01/,
      'version(1, {})',
      "version(1, { sunset: '2020-01-01' })",
    ],
    [
      'a route is retired without notice',
      BREAKS,
      /GET \/api\/old: The route is retired/,
      "get('old', {",
      "get('old', { sunset: '2020-01-01',",
    ],
    [
      'a brownout is added',
      MAY_BREAK,
      /new brownout/,
      'version(1, {})',
      "version(1, { brownouts: [{ from: '2099-01-01', to: '2099-01-02' }] })",
    ],
    [
      'another version becomes the default',
      BREAKS,
      /no longer the default version/,
      'defaultVersion: 1',
      'defaultVersion: 2',
    ],
    [
      'an alias moves to another version',
      BREAKS,
      /alias "stable" no longer names it/,
      'stable: 1',
      'stable: 2',
    ],
    [
      'unknown versions are now rejected',
      BREAKS,
      /unknownVersion changes from 'nearest' to 'reject'/,
      "'nearest'",
      "'reject'",
    ],
    [
      'requests without a version are now rejected',
      BREAKS,
      /missingVersion changes from 'default' to 'reject'/,
      'api({',
      "api({ missingVersion: 'reject',",
    ],
    ['a format is removed', BREAKS, /format xml is no longer served/, "['json', 'xml']", "['json']"],
    [
      'another format becomes the default',
      BREAKS,
      /default format changes from json to xml/,
      "['json', 'xml']",
      "['xml', 'json']",
    ],
    [
      'a path no longer takes a format ending',
      BREAKS,
      /ending json or xml is no longer served/,
      "get('others', {",
      "get('others', { format: false,",
    ],
    ['the JSON limit is lowered', BREAKS, /jsonLimit changes from "2mb" to "100kb"/, '2mb', '100kb'],
    [
      'form bodies are turned off',
      BREAKS,
      /urlencoded changes from true to false/,
      'jsonLimit:',
      'urlencoded: false, jsonLimit:',
    ],
    [
      'a redirect has another target',
      BREAKS,
      /answered by redirect\(301, \/api\/others\)/,
      "redirect('/api/notes')",
      "redirect('/api/others')",
    ],
    ['a glob becomes a plain parameter', BREAKS, /"name" may no longer hold slashes/, '*name', ':name'],
    [
      "a route's default parameter has another value",
      MAY_BREAK,
      /default for "kind" changes from "plain" to "rich"/,
      "'plain'",
      "'rich'",
    ],
    [
      'a route goes to another action',
      MAY_BREAK,
      /answered by api\/notes#index, and not by api\/other#index/,
      "'other#index'",
      "'notes#index'",
    ],
    [
      'renderError is added',
      BREAKS,
      /Errors are no longer problem documents/,
      'formats:',
      'renderError: (error) => error.code, formats:',
    ],
    [
      'a webhook is removed',
      BREAKS,
      /webhook noted: The webhook is removed/,
      'payload: Note',
      'payload: Note, since: 2',
    ],
  ]) {
    it(`${OUTCOMES[verdict] ?? 'fails'} when ${title}`, async () => {
      const { code, out } = await cli(project(edit(...pairs)), 'check --json');
      const lines = JSON.parse(out)
        .map((finding) => finding.message)
        .filter((line) => line.includes(`Version 1 ${verdict ?? ''}`));
      expect([code, lines.some((line) => message.test(line))], out).to.deep.equal([1, true]);
    });
  }

  for (const [title, isSilent, ...pairs] of [
    ["a field's description is edited", true, "'Words.'", "'Other words.'"],
    ['an enum is reordered', true, "['s', 'm']", "['m', 's']"],
    ['a limit is written in bytes', true, "'2mb'", '2 * 1024 * 1024'],
    ["a change's description is edited", true, "'Counted.'", "'Lists are longer.'"],
    [
      'a change is reformatted and commented',
      true,
      'response: (body) => body.slice(0, 10)',
      'response: body =>\n  // Ten.\n  body.slice(0, 10,)',
    ],
    ['a source function is edited', true, 'row.body.toLowerCase()', 'String(row.body).toLowerCase()'],
    ['a presenter is renamed', true, "definePresenter('Author'", "definePresenter('Writer'"],
    ['a path parameter is renamed', true, '*name', '*path'],
    [
      'a refinement is rewritten as a function expression',
      true,
      "(tag) => tag !== 'x'",
      "function (text) { return text !== 'x'; }",
    ],
    ["a downgrade's parameter is renamed", true, '(row) => ({ state: row.', '(note) => ({ state: note.'],
    ['middleware is renamed', false, 'const auth =', 'const logIn =', '[auth]', '[logIn]'],
    [
      'a beforeAction is renamed',
      false,
      "beforeAction('own'",
      "beforeAction('mine'",
      '  own() {}',
      '  mine() {} own() {}',
    ],
    [
      'a controller class is renamed',
      false,
      "'api/notes': Notes",
      "'api/memos': Notes",
      "resources('notes', {",
      "resources('notes', { controller: 'memos',",
      "'notes#index'",
      "'memos#index'",
    ],
    ['a controller object is renamed', false, "'other#index'", "'more#index'", "'api/other'", "'api/more'"],
    [
      'a new version adds a route',
      true,
      'version(1, {});',
      'version(1, {}); version(3, () => get("new", { to() {} }));',
    ],
    ['multipleOf is loosened', false, 'multipleOf(10)', 'multipleOf(5)'],
    ['a bound is rewritten and allows the same values', true, 'min(0)', 'gt(-1)'],
    ['an exclusive minimum becomes inclusive', false, 'positive()', 'min(0)'],
    ['a request enum becomes a string that covers it', false, "z.enum(['s', 'm'])", 'z.string().max(3)'],
    ['a refinement is removed', false, ".refine((tag) => tag !== 'x')", ''],
    [
      'an optional request field is added',
      false,
      'at: z.iso.date(),',
      'at: z.iso.date(), more: z.string().trim().optional(),',
    ],
    ['a response field is added', false, "field('state',", "field('id'); field('state',"],
    ['the JSON limit is raised', false, '2mb', '5mb'],
    ['a format is added', false, "['json', 'xml']", "['json', 'xml', 'csv']"],
    ['an alias is added', false, 'stable: 1', 'stable: 1, lts: 1'],
    [
      'a future sunset is announced',
      false,
      'version(1, {})',
      "version(1, { deprecated: '2020-01-01', sunset: '2099-01-01' })",
    ],
    [
      'an unreleased version brings a downgrade',
      false,
      'downgrade(2,',
      'downgrade(3, (row) => ({ body: row.body })); downgrade(2,',
      'version(1, {});',
      'version(1, {}); version(3);',
    ],
  ]) {
    it(`passes ${isSilent ? 'silently' : 'with a warning'} when ${title}`, async () => {
      const { code, out, err } = await cli(project(edit(...pairs)), 'check');
      expect([code, !err.includes('Warning')], out + err).to.deep.equal([0, isSilent]);
    });
  }
});
