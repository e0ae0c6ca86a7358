import type { Context } from 'koa';
import type { Actions, Contracts, Input, Presented } from 'koa-versioned-routes/payloads';
import { posts } from '../../../db/queries.js';
import type { PostRow, WithAuthor } from '../../../db/rows.js';
import { PostFilter } from '../../../payloads/requests.js';
import Posts from '../posts-controller.js';

const contracts = { index: { query: PostFilter } } satisfies Contracts;

/** From version 2 on, the list can be filtered. The rest of its contract, and the other actions, are inherited. */
export default class PostsController extends Posts implements Actions<typeof contracts> {
  static override contracts: Contracts = contracts;

  override index(
    _: Context,
    { query }: Input<never, typeof PostFilter>,
  ): Promise<Presented<WithAuthor<PostRow>[]>> {
    const { author_id } = query;
    return this.paginate(posts(this.db).where(author_id ? { author_id } : {}), query);
  }
}
