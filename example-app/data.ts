import { ApiError } from 'koa-versioned-routes';

export const users = [{ id: 1, name: 'Demo author' }];

export const posts = [
  { id: 1, title: 'Hello', body: 'The first post.', authorId: 1 },
  { id: 2, title: 'Versions', body: 'A new version costs only its difference.', authorId: 1 },
];

export function find<Row extends { id: number }>(rows: Row[], id: string): Row {
  const row = rows.find((each) => String(each.id) === id);
  if (!row) throw new ApiError(404, `Nothing has the id ${id}.`);
  return row;
}
