import { expect } from 'chai';
import { z } from 'zod';
import { definePresenter, defineRequest } from '../../lib/payloads/index.js';
import { diffContract, toLines } from './two-versions.js';

const base = z.object({ name: z.string() });
const fillIn = { upgrade: (body) => ({ ...body, role: 'user' }), description: 'Users have a role.' };
const taking = (entry) => ({ request: defineRequest('User', { 1: { schema: base }, 2: entry }) });

describe('the diff of a step with breaking: false', () => {
  it('lists its description, and recommends a minor version', async () => {
    const schema = base.extend({ role: z.string().default('user') });
    const result = await diffContract(taking({ schema, ...fillIn, breaking: false }));
    expect([result.bump, toLines(result)]).to.deep.equal([
      'minor',
      ['+ Users have a role.', '+ Request field "role" is new.'],
    ]);
  });

  it('is breaking without the option', async () => {
    expect(toLines(await diffContract(taking(fillIn)))).to.deep.equal(['! Users have a role.']);
  });

  it('still breaks on the schema and the renames beside it', async () => {
    const schema = z.object({ title: z.string(), role: z.string() });
    const entry = { schema, ...fillIn, renamed: { name: 'title' }, breaking: false };
    expect(toLines(await diffContract(taking(entry)))).to.deep.equal([
      '+ Users have a role.',
      '! Request field "name" is renamed to "title".',
      '! Request field "role" is new and required.',
    ]);
  });

  it('holds for a downgrade too', async () => {
    const response = definePresenter('User', ({ field, downgrade }) => {
      field('name');
      downgrade(2, { description: 'Names may be longer.', breaking: false }, (row) => ({
        name: row.name.slice(0, 9),
      }));
    });
    expect(toLines(await diffContract({ response }))).to.deep.equal(['+ Names may be longer.']);
  });
});
