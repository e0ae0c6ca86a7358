// A routes file that uses everything a snapshot records, for specs that edit it after its release.
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

export const ROUTES = `import { Controller, draw, redirect } from 'koa-versioned-routes';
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

/** `ROUTES` with replacements, given as: text, its replacement, text, its replacement, and so on. */
export function edit(...pairs) {
  let source = ROUTES;
  for (let i = 0; i < pairs.length; i += 2) {
    expect(source).to.contain(pairs[i]);
    source = source.replace(pairs[i], () => pairs[i + 1]);
  }
  return source;
}

const SNAPSHOTS = ['api-snapshots/api-v1.json', 'api-snapshots/api-v2.json'];

export const readSnapshotFiles = (folder) =>
  Object.fromEntries(SNAPSHOTS.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));

export async function recordSnapshots(routes) {
  const folder = projectWith({ 'routes.ts': routes });
  await cli(folder, 'snapshot');
  return readSnapshotFiles(folder);
}
