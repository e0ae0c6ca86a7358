import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

describe('check, on payloads', () => {
  const check = (apis, extra = '') =>
    cli(
      projectWith({
        'routes.js': `
import { draw } from 'koa-versioned-routes';
import { change, definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
const request = defineRequest('NoteCreate', {
  1: { schema: z.object({ text: z.string() }) },
  2: { schema: z.object({ body: z.string() }), renamed: { text: 'body' } },
});
const response = definePresenter('Note', ({ field, root, downgrade }) => {
  root('note', { before: 2 });
  field('text', { before: 2 });
  field('body', { since: 2 });
  field('tags', { since: 3 });
  downgrade(2, (row) => ({ text: row.body }));
});
const changes = { 2: change({ description: 'Created.', status: { 201: 200 } }), ${extra} };
export default draw(({ api, version, post }) => {
  for (const [namespace, versions] of Object.entries(${JSON.stringify(apis)}))
    api({ namespace }, () => {
      for (const each of versions) version(each, { changes: changes[each] });
      post('notes', { to() {}, contract: { request, response } });
    });
});`,
      }),
      'check',
    );
  const unreached = ({ err }) => err.split('\n').filter((line) => line.includes('No version reaches'));

  it('warns of all that a deleted version leaves behind, each with its source location', async () => {
    const result = await check({ api: [2, 3] });
    const lines = unreached(result);
    const left = ['field "text"', 'root key', 'downgrade(2)', 'entry for version 1', 'steps of', 'Created.'];
    expect([result.code, lines.length]).to.eql([0, left.length]);
    for (const what of left) expect(lines.find((line) => line.includes(what))).to.match(/routes\.js:\d+/);
  });

  it('lists nothing that some version of some API reaches', async () => {
    expect(unreached(await check({ api: [1, 2, 3] }))).to.eql([]);
    expect(unreached(await check({ api: [1, 2], admin: [1, 2, 3] }))).to.eql([]);
  });

  it('warns of a change that meets several shapes', async () => {
    const { code, err } = await check({ api: [1, 2, 3] }, `3: change({ description: 'C.', request() {} })`);
    expect(code).to.equal(0);
    expect(err).to.include('meets more than one shape');
  });
});
