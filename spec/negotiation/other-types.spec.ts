import { expect } from 'chai';
import { says, serve } from '../support/serve.js';

const CHROME = 'text/html,application/xhtml+xml,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7';
const PROMETHEUS = 'application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5,*/*;q=0.1';

describe("a version on a type that is none of the API's formats", () => {
  for (const [title, headers, expected] of [
    ['counts on an event stream', { accept: 'text/event-stream; version=2' }, '2'],
    ['counts beside a wildcard', { accept: 'text/csv; version=2, */*' }, '2'],
    ['counts as v', { accept: 'text/csv; v=2' }, '2'],
    ['goes by q', { accept: 'text/csv; version=1; q=0.5, text/html; version=2' }, '2'],
    ['is refused when it is not declared', { accept: 'text/csv; version=9' }, 406],
    ['gives way to one on a JSON type', { accept: 'text/csv; version=2, application/json; v=1; q=0.1' }, '1'],
    ['conflicts with the version header', { accept: 'text/csv; version=2', 'x-version': '1' }, 400],
    ["is not read on another vendor's type", { accept: 'application/vnd.other+json; version=2, */*' }, '3'],
    ["is not read from Chrome's header, though b3 is declared", { accept: CHROME }, '3'],
    ['is not read from a v that is no version', { accept: 'image/avif; v=main' }, '3'],
    ["is not read from Prometheus's header", { accept: PROMETHEUS }, '3'],
    ['counts in Content-Type when nothing else names one', { 'content-type': 'text/csv; version=2' }, '2'],
    ['is ignored in Content-Type when not declared', { 'content-type': 'application/xml; version=1.1' }, '3'],
    [
      'never conflicts from Content-Type',
      { 'content-type': 'application/xml; version=1.0', accept: 'v=2' },
      '2',
    ],
  ]) {
    it(title, async () => {
      const options = {
        vendorString: 'acme',
        defaultVersion: 3,
        versionFrom: { accept: true, header: 'X-Version' },
      };
      const send = await serve(({ api, version, get }) =>
        api(options, () => {
          for (const label of [1, 2, 3, 'b3']) version(label);
          get('events', { to: says('events') });
        }),
      );
      const response = await send('GET /api/events', headers);
      expect(response.status === 200 ? response.headers['api-version'] : response.status).to.equal(expected);
    });
  }
});
