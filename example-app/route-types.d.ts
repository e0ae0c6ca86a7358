// Written by `koa-versioned-routes types`. Run that again in place of editing this file.
/* eslint-disable */
import 'koa-versioned-routes';

declare const folder: unique symbol;

declare module 'koa-versioned-routes' {
  interface RouteTypes {
    [folder]: {
      'routes.ts': {
        api_api_key: { required: 'id' };
        api_api_keys: {};
        api_author: { required: 'id'; notIn: '1' | '2' };
        api_authors: { notIn: '1' | '2' };
        api_comments: { notIn: '3' | 'beta' };
        api_post: { required: 'id' };
        api_post_comments: { required: 'post_id' };
        api_posts: {};
        api_search: { notIn: '1' | '2' | '3' };
        api_session: {};
        api_usage: {};
        api_user: { required: 'id'; notIn: '3' | 'beta' };
        api_users: { notIn: '3' | 'beta' };
        health: {};
      };
    };
  }
}
