import type { Context } from 'koa';
import type { Actions, Contracts, Input, Presented } from 'koa-versioned-routes/payloads';
import { hashPassword } from '../../access/passwords.js';
import type { AuthorRow } from '../../db/rows.js';
import { pageLinks } from '../../payloads/headers.js';
import { Author } from '../../payloads/presenters.js';
import { Page, SignUp } from '../../payloads/requests.js';
import { ApplicationController } from '../application-controller.js';

const contracts = {
  index: { summary: 'List authors', query: Page, response: Author, responseHeaders: pageLinks },
  show: { summary: 'Read an author', response: Author },
  create: { summary: 'Sign up', request: SignUp, response: Author, status: 201 },
} satisfies Contracts;

/** It answers `/users` up to version 2, and `/authors` from version 3. The presenter keeps emails and hashes in. */
export default class AuthorsController extends ApplicationController implements Actions<typeof contracts> {
  static override contracts: Contracts = contracts;

  index(_: Context, { query }: Input<never, typeof Page>): Promise<Presented<AuthorRow[]>> {
    return this.paginate(this.db('authors'), query);
  }

  async show(): Promise<AuthorRow> {
    return this.found(
      await this.db('authors')
        .where({ id: Number(this.params.id) })
        .first(),
      'author',
    );
  }

  async create(_: Context, { body: { password, ...body } }: Input<typeof SignUp>): Promise<AuthorRow> {
    const row = { ...body, password_hash: await hashPassword(password) };
    const [author] = await this.db('authors').insert(row).onConflict('email').ignore().returning('*');
    if (!author) throw SignUp.invalid({ email: 'Is already taken' }, this.version);
    return author;
  }
}
