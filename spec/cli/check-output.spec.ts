import { expect } from 'chai';
import { quoteArgument } from '../../lib/checks/snapshot-command.js';
import { createProgress } from '../../lib/cli/terminal.js';
import { lines } from '../support/blog.js';
import { cli, projectWith } from '../support/folder.js';
import { CLOSED, getLastLine, readSnapshots, recordShop, shopWith, WRONG_PRICES } from './recorded-shop.js';

describe("check's report", () => {
  let recorded;
  const shop = (edits) => shopWith(edits, recorded);
  const listFindings = async (folder) => JSON.parse((await cli(folder, 'check --strict --json')).out);

  before(async () => {
    recorded = await recordShop();
  });

  it('groups findings by verdict, and ends with one command', async () => {
    const { out } = await cli(shop({ "'DENY'": "'SAMEORIGIN'", '[] }, ()': '[logger] }, ()' }), 'check');
    expect(out).to.equal(
      lines(
        'Breaking changes',
        'api-snapshots/api-v1.json: Version 1 breaks its snapshot. GET /api/products: In "browse", request 1 (GET /api/v1/products): headers.x-frame-options was "DENY", and is now "SAMEORIGIN". Likewise in 3 more responses: "browse" request 2, "order" request 1 and "order" request 2. It is also in version 2. Make the change in a new version, or accept it with: snapshot --values --scenario browse --scenario order',
        '',
        'Changes that may break',
        'api-snapshots/api-v1.json: Version 1 may break its snapshot. POST /api/orders, GET /api/orders/{id}, GET /api/products and 2 more: It has gained the middleware logger. It is also in version 2. If that is harmless, record it with: snapshot',
        '',
        '2 problems found.',
        'If the differences are meant, run: npx koa-versioned-routes snapshot --values --scenario browse --scenario order',
      ),
    );
  });

  it('has one finding, of a kind and a message, for the values of a shared presenter', async () => {
    const findings = await listFindings(shop(WRONG_PRICES));
    expect(findings.map(Object.keys)).to.deep.equal([['kind', 'message']]);
  });

  it('has one finding for a step that several versions go through', async () => {
    const third = { 'version(2);': 'version(2); version(3);' };
    const earlier = await recordShop({ ...third, '/* fields */': 'downgrade(3, (row) => row);' });
    const findings = await listFindings(shopWith(third, earlier));
    expect(findings).to.have.length(1);
    expect(findings[0].message).to.match(/downgrade\(3\) was removed.* snapshot 1 2 --force$/);
    expect((await cli(shopWith(third, earlier), 'snapshot 1 2 --force')).code).to.equal(0);
  });

  it('sums up what would take it past 25 findings, which snapshot then lists', async () => {
    const earlier = await recordShop({
      '/* fields */': "for (let i = 0; i < 40; i++) field('f' + i, { source: 'name' });",
    });
    const folder = shopWith({}, earlier);
    const findings = await listFindings(folder);
    expect(findings).to.have.length.within(10, 25);
    expect(findings.at(-1).message).to.match(/With \d+ more differences, which snapshot lists/);
    expect((await cli(folder, 'snapshot')).out.match(/"f\d+" is removed/g)).to.have.length(40);
  });

  it('has one finding for a start that fails in every version', async () => {
    const findings = await listFindings(shop({ 'start() {': "start() { throw new Error('Down');" }));
    expect(findings.map(({ message }) => message)).to.deep.equal([
      "api-snapshots/api-v1.json: Version 1 cannot be replayed. The scenarios' start failed: Down. Likewise in version 2.",
    ]);
  });

  it('has one finding for the middleware that many routes of a version lose', async () => {
    const routes = `import { draw } from 'koa-versioned-routes';
      const auth = (ctx, next) => next();
      export default draw(({ api, version, get }) => api(() => {
        const declare = (options) => [...'abcdefgh'].forEach((name) => get(name, { ...options, to() {} }));
        version(1, () => declare({ middleware: auth }));
        version(2, () => declare());
      }));`;
    const findings = JSON.parse((await cli(projectWith({ 'routes.mjs': routes }), 'check --json')).out);
    expect(findings.map(({ kind }) => kind)).to.deep.equal(['middleware']);
    expect(findings[0].message).to.contain('and 4 more');
  });

  it('keeps the options that find the project in its command', async () => {
    const { out } = await cli(shop(CLOSED), 'check --file routes.mjs --snapshots api-snapshots');
    expect(getLastLine(out)).to.match(
      /--force --scenario status --file routes.mjs --snapshots api-snapshots$/,
    );
  });

  it('quotes a name for the shell', () => {
    expect(['a', 'a b', "it's $5"].map(quoteArgument)).to.deep.equal(['a', '"a b"', "'it'\\''s $5'"]);
  });

  describe('of a scenario that was edited', () => {
    const EDITED = { "products/0'": "products/1'" };

    it('fails a strict check, with the flags that record it again', async () => {
      const { code, out } = await cli(shop(EDITED), 'check --strict');
      expect([code, getLastLine(out).split('routes ')[1]]).to.deep.equal([
        1,
        'snapshot 2 --force --scenario browse',
      ]);
    });

    it('is only a note if a later version is being written', async () => {
      const { code, err } = await cli(
        shop({ ...EDITED, 'version(2);': 'version(2); version(3);' }),
        'check --strict',
      );
      expect([code, err.includes('"browse" was edited')]).to.deep.equal([0, true]);
    });

    it('is only a note in format 2', async () => {
      const older = Object.entries<string>(recorded).map(([name, text]) => [
        name,
        text.replace('"format": 3', '"format": 2'),
      ]);
      const { code, err } = await cli(shopWith(EDITED, Object.fromEntries(older)), 'check --strict');
      expect([code, err.includes('"browse" was edited')]).to.deep.equal([0, true]);
    });
  });

  it('leaves one changed line in each file for an edited header', async () => {
    const folder = shop({ "'DENY'": "'SAMEORIGIN'" });
    await cli(folder, 'snapshot --values');
    const expected = Object.entries<string>(recorded).map(([name, text]) => [
      name,
      text.replace('DENY', 'SAMEORIGIN'),
    ]);
    expect(readSnapshots(folder)).to.deep.equal(Object.fromEntries(expected));
  });
});

describe('progress', () => {
  function show(stream) {
    let written = '';
    const progress = createProgress({ env: {} } as never, { ...stream, write: (text) => (written += text) });
    progress.show('Version 1: browse');
    progress.clear();
    return written;
  }

  it('fits one line of a terminal, and is erased', () => {
    expect(show({ isTTY: true, columns: 10 })).to.equal('\u001b[2KVersion 1\r\u001b[2K\r');
  });

  it('is not written to a pipe', () => expect(show({ isTTY: false })).to.equal(''));
});
