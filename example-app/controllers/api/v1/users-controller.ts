import { Controller } from 'koa-versioned-routes';
import { find, users } from '../../../data.js';

export default class UsersController extends Controller {
  index(): object {
    return users;
  }

  show(): object {
    return find(users, this.params.id);
  }
}
