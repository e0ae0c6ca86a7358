import { Controller } from 'koa-versioned-routes';
import { posts } from '../../../data.js';

// `show` did not change, so version 1's controller answers it.
export default class PostsController extends Controller {
  index(): object {
    return { posts, total: posts.length };
  }
}
