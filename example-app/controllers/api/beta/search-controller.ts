import type { Context } from 'koa';
import type { Contracts, Input } from 'koa-versioned-routes/payloads';
import { posts } from '../../../db/queries.js';
import { Post } from '../../../payloads/presenters.js';
import { Search } from '../../../payloads/requests.js';
import { ApplicationController } from '../../application-controller.js';

export default class SearchController extends ApplicationController {
  static override contracts: Contracts = {
    index: { summary: 'Search posts', query: Search, response: Post },
  };

  index(_: Context, { query }: Input<never, typeof Search>): Promise<object> {
    const matching = posts(this.db).whereRaw("to_tsvector(title || ' ' || body) @@ plainto_tsquery(?)", [
      query.q,
    ]);
    return this.paginate(matching, query);
  }
}
