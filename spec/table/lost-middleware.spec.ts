import { expect } from 'chai';
import { cli, projectWith } from '../support/folder.js';

/** Runs `check` on an API whose version 1 has GET /api/keys behind a login, and whose version 2 redeclares it. */
async function checkRedeclared(apiOptions, routeOptions) {
  const code = `import { draw } from 'koa-versioned-routes';
    const login = (ctx, next) => next();
    const log = (ctx, next) => next();
    const controllers = { 'api/v1/keys': { index() {} }, 'api/v2/vault': { index() {} } };
    export default draw({ controllers }, ({ api, version, get }) =>
      api(${apiOptions}, () => {
        version(1, () => get('keys', { to: 'keys#index', middleware: login }));
        version(2, () => get('keys', ${routeOptions}));
      }));`;
  const { out } = await cli(projectWith({ 'routes.ts': code }), 'check --json');
  return JSON.parse(out).filter(({ kind }) => kind !== 'unreachable');
}

describe('a route that loses middleware', () => {
  for (const [title, apiOptions, routeOptions, kinds] of [
    [
      'is reported once, as a boot problem, if it reaches the older action',
      '{}',
      "{ to: 'keys#index' }",
      ['boot'],
    ],
    [
      'is only a finding of check if it has an action of its own',
      '{}',
      "{ to: 'vault#index' }",
      ['middleware'],
    ],
    [
      'is only a finding of check if it lists other middleware',
      '{}',
      "{ to: 'keys#index', middleware: log }",
      ['middleware'],
    ],
    ['is accepted with middleware: []', '{}', "{ to: 'keys#index', middleware: [] }", []],
    ['is accepted with skipMiddleware', '{}', "{ to: 'keys#index', skipMiddleware: login }", []],
    [
      'still stops the boot if middleware: [] is only on the API',
      '{ middleware: [] }',
      "{ to: 'keys#index' }",
      ['boot'],
    ],
    [
      'passes check with its own action if middleware: [] is on the API',
      '{ middleware: [] }',
      "{ to: 'vault#index' }",
      [],
    ],
  ]) {
    it(title, async () => {
      const findings = await checkRedeclared(apiOptions, routeOptions);
      expect(findings.map(({ kind }) => kind)).to.deep.equal(kinds);
    });
  }

  for (const [kind, to] of [
    ['boot', 'keys#index'],
    ['middleware', 'vault#index'],
  ]) {
    it(`is printed with only a kind and a message, as a finding of kind ${kind}`, async () => {
      const [finding] = await checkRedeclared('{}', `{ to: '${to}' }`);
      expect(finding).to.have.all.keys('kind', 'message');
    });
  }
});
