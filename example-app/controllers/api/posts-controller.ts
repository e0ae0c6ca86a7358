import type { Context } from 'koa';
import { ApiError } from 'koa-versioned-routes';
import type { Actions, Contracts, Input, Presented } from 'koa-versioned-routes/payloads';
import { posts } from '../../db/queries.js';
import type { PostRow, WithAuthor } from '../../db/rows.js';
import { pageLinks } from '../../payloads/headers.js';
import { Post } from '../../payloads/presenters.js';
import { Page, PostCreate, PostUpdate } from '../../payloads/requests.js';
import { ApplicationController } from '../application-controller.js';

const contracts = {
  index: { summary: 'List posts', query: Page, response: Post, responseHeaders: pageLinks },
  show: { summary: 'Read a post', response: Post },
  create: {
    summary: 'Write a post',
    request: PostCreate,
    response: Post,
    status: 201,
    responseHeaders: { Location: { description: 'The path of the new post.' } },
  },
  update: { summary: 'Change your post', request: PostUpdate, response: Post },
  destroy: { summary: 'Delete your post', status: 204 },
} satisfies Contracts;

/** It serves every version. What differs between them is in payloads/. */
export default class PostsController extends ApplicationController implements Actions<typeof contracts> {
  static {
    this.beforeAction('loadPost', { only: ['show', 'update', 'destroy'] });
    this.beforeAction('requireOwner', { only: ['update', 'destroy'] });
  }

  static override contracts: Contracts = contracts;

  private post!: WithAuthor<PostRow>;

  index(_: Context, { query }: Input<never, typeof Page>): Promise<Presented<WithAuthor<PostRow>[]>> {
    return this.paginate(posts(this.db), query);
  }

  show(): WithAuthor<PostRow> {
    return this.post;
  }

  async create(ctx: Context, { body }: Input<typeof PostCreate>): Promise<WithAuthor<PostRow>> {
    const [{ id }] = await this.db('posts').insert({ ...body, author_id: ctx.state.authorId }, ['id']);
    ctx.set('Location', this.pathFor('api_post', { id }));
    const post = this.found(await posts(this.db).where({ id }).first(), 'post');
    ctx.services.announce('post.created', post);
    return post;
  }

  async update(_: Context, { body }: Input<typeof PostUpdate>): Promise<WithAuthor<PostRow>> {
    const { id } = this.post;
    // Knex refuses an update of no columns.
    await this.db('posts')
      .where({ id })
      .update({ id, ...body });
    return { ...this.post, ...body };
  }

  async destroy(): Promise<void> {
    await this.db('posts').where({ id: this.post.id }).delete();
  }

  private async loadPost(): Promise<void> {
    this.post = this.found(
      await posts(this.db)
        .where({ id: Number(this.params.id) })
        .first(),
      'post',
    );
  }

  private requireOwner(ctx: Context): void {
    if (this.post.author_id !== ctx.state.authorId) throw new ApiError(403, "This is another author's post.");
  }
}
