import { Controller } from 'koa-versioned-routes';
import { find, posts } from '../../../data.js';

export default class PostsController extends Controller {
  index(): object {
    return posts;
  }

  show(): object {
    return find(posts, this.params.id);
  }
}
