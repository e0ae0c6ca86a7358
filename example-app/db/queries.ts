import type { Knex } from 'knex';
import type { CommentRow, PostRow, WithAuthor } from './rows.js';

type Query<Row extends object> = Knex.QueryBuilder<WithAuthor<Row>, WithAuthor<Row>[]>;

// The author is joined in, so that a list costs the same number of queries however long it is.
const withAuthor = (db: Knex, table: string): Knex.QueryBuilder =>
  db(
    db(table)
      .join('authors', 'authors.id', 'author_id')
      .select(`${table}.*`, 'authors.name as author_name')
      .as(table),
  );

export const posts = (db: Knex): Query<PostRow> => withAuthor(db, 'posts') as Query<PostRow>;

export const comments = (db: Knex): Query<CommentRow> => withAuthor(db, 'comments') as Query<CommentRow>;
