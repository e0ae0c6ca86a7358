import { expect } from 'chai';
import { serveDocumented } from '../support/documented.js';

describe('apiDocs', () => {
  it("serves each version's document, for the mount prefix", async () => {
    const { json } = await (await serveDocumented())('GET /shop/docs/1.json');
    expect([json.info.version, json.servers]).to.deep.equal(['1', [{ url: '/shop' }]]);
  });

  it('points a document at its own subdomain', async () => {
    const send = await serveDocumented({}, { versionFrom: { subdomain: true } });
    expect((await send('GET /shop/docs/2.json', { host: 'v1.example.com' })).json.servers).to.deep.equal([
      { url: 'http://v2.example.com/shop' },
    ]);
  });

  it('serves a page whose every link is its own, with notices and the changelog as text', async () => {
    const send = await serveDocumented({ path: 'help/' });
    const [newest, old] = [await send('GET /shop/help'), await send('GET /shop/help/?version=1')];
    expect(newest.text)
      .to.contain('Changes since version 1: 1 breaking')
      .and.not.match(/<b |secret|class="notice"/);
    expect(old.text).to.contain('Version 1 is deprecated as of 2020-01-01 and has its sunset on 2099-01-01.');
    const links = [...newest.text.matchAll(/(?:href|src)="(?!data:)(.*?)"/g)].map(([, link]) => link);
    expect(await Promise.all(links.map(async (link) => (await send(`GET ${link}`)).status))).to.deep.equal([
      200, 200, 200, 200, 200,
    ]);
  });

  it('shows named versions only when asked to, and passes on what is not its own', async () => {
    const [hidden, shown] = [await serveDocumented(), await serveDocumented({ allVersions: true })];
    for (const line of ['GET /shop/docs/secret.json', 'GET /shop/docs?version=secret']) {
      expect([(await hidden(line)).status, (await shown(line)).status]).to.deep.equal([404, 200]);
    }
    for (const line of [
      'GET /shop/docs/../package.json',
      'GET /shop/docs/index.html',
      'GET /shop/docsx',
      'POST /shop/docs',
    ])
      expect((await shown(line)).status).to.equal(404);
  });
});
