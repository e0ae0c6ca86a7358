import type { Knex } from 'knex';
import { ApiError, Controller } from 'koa-versioned-routes';
import { presentWith, type Output, type Presented } from 'koa-versioned-routes/payloads';
import type { Page } from '../payloads/requests.js';

const MAX_PER_PAGE = 100;

export class ApplicationController extends Controller {
  protected get db(): Knex {
    return this.ctx.services.db;
  }

  protected found<Row>(row: Row | undefined, what: string): Row {
    if (row === undefined) throw new ApiError(404, `There is no such ${what}.`);
    return row;
  }

  /** One page of a query, newest first, with `meta` and `Link`. */
  protected async paginate<Row extends object>(
    rows: Knex.QueryBuilder<Row, unknown>,
    query: Output<typeof Page>,
  ): Promise<Presented<Row[]>> {
    const { page } = query;
    const per_page = Math.min(query.per_page, MAX_PER_PAGE);
    const [{ count }] = await rows.clone().count<[{ count: string }]>();
    const last = Math.max(1, Math.ceil(Number(count) / per_page));

    const pages = { first: 1, prev: Math.min(page - 1, last), next: page < last ? page + 1 : 0, last };
    const link = (to: number): string =>
      this.pathFor(this.ctx.routerName as string, { ...query, ...this.params, per_page, page: to });
    const links = Object.entries(pages).flatMap(([relation, to]) =>
      to ? `<${link(to)}>; rel="${relation}"` : [],
    );
    this.ctx.append('Link', links.join(', '));

    const shown = (await rows
      .orderBy('id', 'desc')
      .limit(per_page)
      .offset((page - 1) * per_page)) as Row[];
    return presentWith(shown, { meta: { page, per_page, total: count } });
  }
}
