import type { Context } from 'koa';
import type { Actions, Contracts, Input, Presented } from 'koa-versioned-routes/payloads';
import { posts } from '../../../db/queries.js';
import type { PostRow, WithAuthor } from '../../../db/rows.js';
import { pageLinks } from '../../../payloads/headers.js';
import { Post } from '../../../payloads/presenters.js';
import { Search } from '../../../payloads/requests.js';
import { ApplicationController } from '../../application-controller.js';

const contracts = {
  index: { summary: 'Search posts', query: Search, response: Post, responseHeaders: pageLinks },
} satisfies Contracts;

export default class SearchController extends ApplicationController implements Actions<typeof contracts> {
  static override contracts: Contracts = contracts;

  index(_: Context, { query }: Input<never, typeof Search>): Promise<Presented<WithAuthor<PostRow>[]>> {
    const matching = posts(this.db).whereRaw("to_tsvector(title || ' ' || body) @@ plainto_tsquery(?)", [
      query.q,
    ]);
    return this.paginate(matching, query);
  }
}
