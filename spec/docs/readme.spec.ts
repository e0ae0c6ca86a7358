import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import Koa from 'koa';
import { cli, projectWith, ROOT } from '../support/folder.js';
import { accept, listen } from '../support/serve.js';

describe("the README's payloads", () => {
  const readme = fs.readFileSync(path.join(ROOT, 'README.md'), 'utf8');
  const [payloads] = /^\/\/ payloads\.ts\n.*?(?=^```)/ms.exec(readme);
  const files = {
    'payloads.ts': payloads,
    'routes.ts': `
      import { draw } from 'koa-versioned-routes';
      import { Charge, ChargeCreate } from './payloads.js';
      export const seen = [];
      const charges = {
        contracts: { create: { request: ChargeCreate, response: Charge } },
        create: (ctx, { body }) => (seen.push(body), body),
      };
      export default draw({ controllers: { 'api/charges': charges } }, ({ api, version, resources }) =>
        api({}, () => {
          version(1, () => resources('charges', { only: 'create' }));
          version(2);
          version(3);
        }),
      );`,
  };

  it('give each version its own shape, and the controller the newest', async () => {
    const { default: routes, seen } = await import(pathToFileURL(path.join(projectWith(files), 'routes.ts')));
    const send = await listen(new Koa().use(routes.middleware()));
    for (const [i, body] of [{ amount: 5 }, { total: 5 }, { total: 500 }].entries())
      expect((await send('POST /api/charges', accept(i + 1), body)).json).to.deep.equal(body);
    expect(seen).to.deep.equal(Array(3).fill({ total: 500 }));
  });

  it('fail the check in its words once the downgrade is deleted', async () => {
    const [released, broken] = [
      files,
      { ...files, 'payloads.ts': payloads.replace(/^ *downgrade\(.*/m, '') },
    ].map(projectWith);
    await cli(released, 'snapshot');
    const { code, out } = await cli(broken, ['check', '--snapshots', path.join(released, 'api-snapshots')]);
    const [, shown] = /^\$ npx koa-versioned-routes check\n(.*)/m.exec(readme);
    expect(code).to.equal(1);
    expect(out).to.contain(shown);
  });
});
