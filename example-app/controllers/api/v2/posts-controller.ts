import type { Context } from 'koa';
import type { Contracts, Input } from 'koa-versioned-routes/payloads';
import { posts } from '../../../db/queries.js';
import { PostFilter } from '../../../payloads/requests.js';
import Posts from '../posts-controller.js';

/** From version 2 on, the list can be filtered. The rest of its contract, and the other actions, are inherited. */
export default class PostsController extends Posts {
  static override contracts: Contracts = { index: { query: PostFilter } };

  override index(_: Context, { query }: Input<never, typeof PostFilter>): Promise<object> {
    const { author_id } = query;
    return this.paginate(posts(this.db).where(author_id ? { author_id } : {}), query);
  }
}
