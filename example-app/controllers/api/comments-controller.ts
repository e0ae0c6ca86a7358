import type { Context } from 'koa';
import type { Actions, Contracts, Input, Presented } from 'koa-versioned-routes/payloads';
import { comments } from '../../db/queries.js';
import type { CommentRow, WithAuthor } from '../../db/rows.js';
import { pageLinks } from '../../payloads/headers.js';
import { Comment } from '../../payloads/presenters.js';
import { CommentCreate, Page } from '../../payloads/requests.js';
import { ApplicationController } from '../application-controller.js';

const contracts = {
  recent: {
    summary: 'List the comments on all posts',
    query: Page,
    response: Comment,
    list: true,
    responseHeaders: pageLinks,
  },
  index: { summary: "List a post's comments", query: Page, response: Comment, responseHeaders: pageLinks },
  create: { summary: 'Comment on a post', request: CommentCreate, response: Comment, status: 201 },
} satisfies Contracts;

export default class CommentsController extends ApplicationController implements Actions<typeof contracts> {
  static {
    this.beforeAction('requirePost', { except: 'recent' });
  }

  static override contracts: Contracts = contracts;

  recent(_: Context, { query }: Input<never, typeof Page>): Promise<Presented<WithAuthor<CommentRow>[]>> {
    return this.paginate(comments(this.db), query);
  }

  index(_: Context, { query }: Input<never, typeof Page>): Promise<Presented<WithAuthor<CommentRow>[]>> {
    return this.paginate(comments(this.db).where({ post_id: this.postId }), query);
  }

  async create(ctx: Context, { body }: Input<typeof CommentCreate>): Promise<WithAuthor<CommentRow>> {
    const [{ id }] = await this.db('comments').insert(
      { ...body, post_id: this.postId, author_id: ctx.state.authorId },
      ['id'],
    );
    return this.found(await comments(this.db).where({ id }).first(), 'comment');
  }

  private get postId(): number {
    return Number(this.params.post_id);
  }

  private async requirePost(): Promise<void> {
    this.found(await this.db('posts').where({ id: this.postId }).first('id'), 'post');
  }
}
