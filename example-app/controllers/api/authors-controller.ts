import type { Context } from 'koa';
import type { Contracts, Input } from 'koa-versioned-routes/payloads';
import { hashPassword } from '../../access/passwords.js';
import { Author } from '../../payloads/presenters.js';
import { Page, SignUp } from '../../payloads/requests.js';
import { ApplicationController } from '../application-controller.js';

/** It answers `/users` up to version 2, and `/authors` from version 3. The presenter keeps emails and hashes in. */
export default class AuthorsController extends ApplicationController {
  static override contracts: Contracts = {
    index: { summary: 'List authors', query: Page, response: Author },
    show: { summary: 'Read an author', response: Author },
    create: { summary: 'Sign up', request: SignUp, response: Author, status: 201 },
  };

  index(_: Context, { query }: Input<never, typeof Page>): Promise<object> {
    return this.paginate(this.db('authors'), query);
  }

  async show(): Promise<object> {
    return this.found(
      await this.db('authors')
        .where({ id: Number(this.params.id) })
        .first(),
      'author',
    );
  }

  async create(_: Context, { body: { password, ...body } }: Input<typeof SignUp>): Promise<object> {
    const row = { ...body, password_hash: await hashPassword(password) };
    const [author] = await this.db('authors').insert(row).onConflict('email').ignore().returning('*');
    if (!author) throw SignUp.invalid({ email: 'Is already taken' }, this.version);
    return author;
  }
}
