export interface AuthorRow {
  id: number;
  name: string;
  email: string;
  password_hash: string;
}

export interface PostRow {
  id: number;
  author_id: number;
  title: string;
  summary: string | null;
  body: string;
  created_at: Date;
}

export interface CommentRow {
  id: number;
  post_id: number;
  author_id: number;
  body: string;
  created_at: Date;
}

export interface ApiKeyRow {
  id: number;
  author_id: number;
  key_hash: string;
  pinned_version: string | null;
  expires_at: Date;
}

/** A key as it is made. Its text is never stored. */
export type NewApiKey = ApiKeyRow & { key: string };

export interface UsageRow {
  billing_period: string;
  request_count: number;
}

/** A post or a comment, joined with its author. */
export type WithAuthor<Row> = Row & { author_name: string };

declare module 'knex/types/tables.js' {
  interface Tables {
    authors: AuthorRow;
    posts: PostRow;
    comments: CommentRow;
    api_keys: ApiKeyRow;
    secrets: { name: string; value: string };
  }
}
