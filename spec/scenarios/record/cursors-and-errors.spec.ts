import { expect } from 'chai';
import { itConcurrently } from '../record-scenario.js';
import { recordHandler, respond } from './record-handler.js';

describe('cursors in a recording', () => {
  const formats = {
    base64: (at) => Buffer.from(`offset:${at}`).toString('base64'),
    number: (at) => String(at),
    other: (at) => `v2/${at}+=`,
  };
  /** Three pages. `place` puts the next one's cursor into the response. */
  const pages = (place, encode) => (ctx) => {
    const at = [0, 1, 2].findIndex((each) => encode(each) === (ctx.query.cursor ?? encode(0)));
    ctx.body = { items: [{ id: at + 1 }] };
    place(ctx, encode(at + 1));
  };
  const toUrl = (cursor) => `/api/it?limit=1&cursor=${encodeURIComponent(cursor)}`;
  const places = {
    'a property': [(ctx, cursor) => (ctx.body.nextCursor = cursor), ({ body }) => toUrl(body.nextCursor)],
    'a URL': [(ctx, cursor) => (ctx.body.next = toUrl(cursor)), ({ body }) => body.next],
    'a Link header': [
      (ctx, cursor) => ctx.set('Link', `<http://localhost${toUrl(cursor)}>; rel="next"`),
      ({ headers }) => /<(.*)>/.exec(headers.link)[1],
    ],
  };
  const mayChange =
    ([place, findNext], format) =>
    async () => {
      const scenario = async (send) => send(`GET ${findNext(await send('GET /api/it'))}`);
      const { check } = await recordHandler(pages(place, format), scenario);
      expect(await check(pages(place, formats.other))).to.equal('');
      const skipping = pages((ctx) => place(ctx, format(2)), format);
      expect(await check(skipping)).to.include('body.items[0].id was 2, and is now 3');
    };
  itConcurrently({
    ...Object.fromEntries(
      Object.entries(places).flatMap(([name, place]) =>
        ['base64', 'number'].map((format) => [
          `lets a ${format} cursor in ${name} change its format`,
          mayChange(place, formats[format]),
        ]),
      ),
    ),
    async 'compares a slug that is handed back, and the rest of a URL'() {
      const handler = (slug, limit) =>
        respond(() => ({
          items: [{ slug }],
          next: slug,
          url: `/it?limit=${limit}&cursor=${formats.base64(1)}`,
        }));
      const scenario = async (send) => send(`GET /api/it?after=${(await send('GET /api/it')).body.next}`);
      const { check } = await recordHandler(handler('mug-2', 5), scenario);
      expect(await check(handler('mug_2', 5))).to.include('body.next was "mug-2"');
      expect(await check(handler('mug-2', 6))).to.include('body.url was /it?limit=5&cursor=');
    },
  });
});

describe('errors in a recording', () => {
  const issues = [
    { path: ['a', 'b'], code: 'required', message: 'No b' },
    { path: ['c'], code: 'too_small', minimum: 1, message: 'Small c' },
  ];
  const body = {
    error: 'Prodcut not found',
    error_description: 'E12: It is gone',
    errors: ['Name is requierd'],
    cause: { error: 'not_found', message: 'no_stock' },
    issues,
  };
  const refuse = (edit) => respond(() => ({ ...body, ...edit }), 422);
  let check;
  before(async () => ({ check } = await recordHandler(refuse())));

  it('accepts new wording', async () => {
    const edit = { error: 'Product not found', error_description: 'E12: Gone', errors: ['Name is required'] };
    expect(await check(refuse(edit))).to.equal('');
  });

  it('accepts issues in another order', async () =>
    expect(await check(refuse({ issues: issues.toReversed() }))).to.equal(''));

  const breaks = {
    'a sentence that becomes a code': [{ error: 'not_found' }, 'body.error was a sentence'],
    'a code that becomes a sentence': [
      { cause: { ...body.cause, error: 'Not found' } },
      'body.cause.error was "not_found"',
    ],
    'another code in a message': [
      { cause: { ...body.cause, message: 'gone' } },
      'body.cause.message was "no_stock"',
    ],
    'another code before a sentence': [{ error_description: 'E13: It is gone' }, 'started with "E12: "'],
    'an issue in place of another': [
      { issues: [issues[1], issues[1]] },
      'body.issues[1].code was "required"',
    ],
    "another order in an issue's path": [
      { issues: [issues[1], { ...issues[0], path: ['b', 'a'] }] },
      'body.issues[1].path[0] was "a"',
    ],
  };
  for (const [name, [edit, message]] of Object.entries(breaks)) {
    it(`reports ${name}`, async () => expect(await check(refuse(edit))).to.include(message));
  }
});
