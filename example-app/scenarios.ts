import type { Version } from 'koa-versioned-routes';
import { defineScenarios, type StartedApp } from 'koa-versioned-routes/testing';
import { hashPassword } from './access/passwords.js';
import { hashApiKey, newApiKey, signToken } from './access/tokens.js';
import { createApp } from './app.js';
import { readConfig } from './config.js';
import { scratchDatabase } from './db/scratch.js';
import { seedWith } from './db/seed.js';
import { log } from './middleware/log.js';

const password = 'demo password';
// Hashing is slow on purpose, so every run shares one hash.
let passwordHash: Promise<string> | undefined;
log.level = 'error';

/** The real app on the demo data, with fixed dates, and one API key that has a past. */
async function start(): Promise<StartedApp> {
  const config = { ...readConfig(), requestsPerMinute: 300, loginsPerMinute: 10, subscriber: undefined };
  const { db, drop } = await scratchDatabase(config.databaseUrl);
  try {
    await seedWith(db, await (passwordHash ??= hashPassword(password)));
    for (const table of ['posts', 'comments']) await db(table).update({ created_at: '2026-01-01T00:00:00Z' });
    const key = newApiKey();
    await db('api_keys').insert({
      author_id: 1,
      key_hash: hashApiKey(key),
      expires_at: new Date('2999-01-01'),
    });
    await db('request_counters').insert({ api_key_id: 1, billing_period: '2026-01', request_count: 7 });

    const { app, writeCounts } = await createApp(db, config);
    const bearer = async (id: number): Promise<Record<string, string>> => ({
      authorization: `Bearer ${await signToken(id, app.context.services.jwtSecret)}`,
    });
    const actors = { author: await bearer(1), other: await bearer(2), program: { 'x-api-key': key } };
    return { app, actors, stop: () => writeCounts().finally(drop) };
  } catch (error) {
    await drop();
    throw error;
  }
}

const authorsAt = (version: Version): string => (version.atLeast(3) ? '/api/authors' : '/api/users');

function postAt(version: Version, title: string): object {
  if (version.atLeast(3)) return { title, summary: 'In short.', body: 'Words.' };
  return version.atLeast(2) ? { title, body: 'Words.' } : { title, text: 'Words.' };
}

export default defineScenarios({
  start,
  // The first start makes a PGlite, which is slow on a busy machine.
  timeout: 120_000,
  scenarios: {
    async 'read the blog'(send, version) {
      await send('GET /api/posts');
      await send('GET /api/posts?per_page=1&page=2');
      if (version.atLeast(2)) await send('GET /api/posts?author_id=2');
      await send('GET /api/posts?page=0');
      await send('GET /api/posts/1');
      await send('GET /api/posts/99');
      await send('GET /api/posts/1/comments');
      await send('GET /api/posts/2/comments');
      await send('GET /api/comments');
      await send(`GET ${authorsAt(version)}`);
      await send(`GET ${authorsAt(version)}/2`);
    },

    async 'sign up, log in and write'(send, version) {
      const login = { email: 'new@example.com', password };
      await send(`POST ${authorsAt(version)}`, { body: { name: 'New author', ...login } });
      const session = await send<{ token: string }>('POST /api/session', { body: login });
      const headers = { authorization: `Bearer ${session.body.token}` };

      const post = (await send('POST /api/posts', { headers, body: postAt(version, 'Mine') })).headers
        .location;
      await send(`PATCH ${post}`, { headers, body: { title: 'Still mine' } });
      await send(`PUT ${post}`, { headers, body: postAt(version, 'Mine again') });
      await send(`POST ${post}/comments`, { as: 'other', body: { body: 'Well said.' } });
      await send(`GET ${post}/comments`);
      await send(`DELETE ${post}`, { headers });
      await send(`GET ${post}`);
    },

    async 'use and revoke API keys'(send, version) {
      await send('GET /api/usage', { as: 'program' });
      const made = await send<{ id: number; key: string }>('POST /api/keys', { as: 'author', body: {} });
      const headers = { 'x-api-key': made.body.key };
      await send('POST /api/posts', { headers, body: postAt(version, 'By a program') });
      await send('POST /api/keys', { headers, body: {} });
      await send(`DELETE /api/keys/${made.body.id}`, { as: 'other' });
      await send(`DELETE /api/keys/${made.body.id}`, { as: 'author' });
      await send('GET /api/usage', { headers });
    },

    async 'be refused'(send, version) {
      await send('POST /api/session', { body: { email: 'demo@example.com', password: 'not the password' } });
      await send('POST /api/posts', { body: postAt(version, 'By nobody') });
      await send('POST /api/posts', { as: 'author', body: { title: '' } });
      await send('POST /api/posts/1/comments', { body: { body: 'By nobody.' } });
      await send('PATCH /api/posts/1', { as: 'other', body: { title: 'Not mine' } });
      await send('DELETE /api/posts/1', { as: 'other' });
      await send('DELETE /api/posts/1');
      await send('POST /api/keys', { body: {} });
      await send('GET /api/usage', { as: 'author' });
    },
  },
});
