import { definePresenter, type PresenterBlock } from 'koa-versioned-routes/payloads';
import type { AuthorRow, CommentRow, NewApiKey, PostRow, UsageRow, WithAuthor } from '../db/rows.js';

const pageFields: PresenterBlock = ({ field }) =>
  ['page', 'per_page', 'total'].forEach((name) => field(name, { type: 'integer' }));

export const Author = definePresenter<Pick<AuthorRow, 'id' | 'name'>>('Author', ({ field, root, meta }) => {
  root('user', { versions: 2 });
  root('author', { since: 3 });
  meta(pageFields);
  field('id', { type: 'integer' });
  field('name', { type: 'string' });
});

const authorOf = (row: WithAuthor<{ author_id: number }>): { id: number; name: string } => ({
  id: row.author_id,
  name: row.author_name,
});

export const Post = definePresenter<WithAuthor<PostRow>>('Post', ({ field, object, root, meta }) => {
  root('post', { since: 2 });
  meta(pageFields);
  field('id', { type: 'integer' });
  field('title', { type: 'string' });
  field('summary', { type: 'string', nullable: true, since: 3 });
  field('text', { source: 'body', type: 'string', before: 2 });
  field('body', { type: 'string', since: 2 });
  object('user', { source: authorOf, presenter: Author, before: 3 });
  object('author', { source: authorOf, presenter: Author, since: 3 });
  field('created_at', { type: 'date-time' });
});

export const Comment = definePresenter<WithAuthor<CommentRow>>('Comment', ({ field, object, root, meta }) => {
  root('comment', { since: 2 });
  meta(pageFields);
  field('id', { type: 'integer' });
  field('post_id', { type: 'integer' });
  field('body', { type: 'string' });
  object('user', { source: authorOf, presenter: Author, before: 3 });
  object('author', { source: authorOf, presenter: Author, since: 3 });
  field('created_at', { type: 'date-time' });
});

export const Session = definePresenter<{ token: string; expires_in: number }>('Session', ({ field }) => {
  field('token', { type: 'string' });
  field('expires_in', { type: 'integer', description: 'In seconds.' });
});

export const ApiKey = definePresenter<NewApiKey>('ApiKey', ({ field }) => {
  field('id', { type: 'integer' });
  field('key', { type: 'string', description: 'Only its hash is stored, so it is shown just this once.' });
  field('pinned_version', { type: 'string', nullable: true });
  field('expires_at', { type: 'date-time' });
});

export const Usage = definePresenter<UsageRow>('Usage', ({ field }) => {
  field('billing_period', { type: 'string' });
  field('requests', { source: 'request_count', type: 'integer' });
});
