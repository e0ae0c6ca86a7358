import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { hashPassword } from '../access/passwords.js';

/** Fills an empty database. With no `password`, nobody can log in as the demo authors. */
export async function seed(db: Knex, password: string = randomUUID()): Promise<void> {
  if (!(await db('authors').first('id'))) await seedWith(db, await hashPassword(password));
}

export async function seedWith(db: Knex, password_hash: string): Promise<void> {
  const [first, second] = await db('authors').insert(
    [
      { name: 'Demo author', email: 'demo@example.com', password_hash },
      { name: 'Other demo author', email: 'other@example.com', password_hash },
    ],
    ['id'],
  );
  const [post] = await db('posts').insert(
    [
      { author_id: first.id, title: 'Hello', body: 'This post is older than summaries.' },
      {
        author_id: first.id,
        title: 'Cascade',
        summary: 'Routes fall through.',
        body: 'A new version costs only its difference.',
      },
      {
        author_id: second.id,
        title: 'Sunsets',
        summary: 'Say when.',
        body: 'Tell clients the date, then count who is left.',
      },
    ],
    ['id'],
  );
  await db('comments').insert({ post_id: post.id, author_id: second.id, body: 'A first comment.' });
}
