import Router15 from '@koa/router';
import Router12 from 'at-koa-router12';
import Router13 from 'at-koa-router13';
import Router14 from 'at-koa-router14';
import KoaRouter10 from 'koa-router10';
import KoaRouter14 from 'koa-router14';
import KoaRouter7 from 'koa-router7';

const OLDER = { rest: '/(.*)', optional: '/:page?', digits: '/:n(\\d+)', many: '/:parts*' };
const NEWER = { rest: '/*rest', optional: '{/:page}', digits: '/:n', many: '{/*parts}' };

/** Each release of a router that can be adopted, with the syntax of its paths. */
export const ROUTERS = [
  { kind: 'koa-router 7', Router: KoaRouter7, syntax: OLDER },
  { kind: 'koa-router 10', Router: KoaRouter10, syntax: OLDER },
  { kind: 'koa-router 14', Router: KoaRouter14, syntax: NEWER },
  { kind: '@koa/router 12', Router: Router12, syntax: OLDER },
  { kind: '@koa/router 13', Router: Router13, syntax: OLDER },
  { kind: '@koa/router 14', Router: Router14, syntax: NEWER },
  { kind: '@koa/router 15', Router: Router15, syntax: NEWER },
];
