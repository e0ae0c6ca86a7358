// Compares a presenter with the same mapping written out, and shows how a request's time grows with its size.
import assert from 'node:assert/strict';
import { definePresenter, defineRequest, variants, type Presenter } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
import { median, printMachine, rounded } from './report.js';

const rows = Array.from({ length: 100 }, (_, id) => ({
  id,
  title: `Post ${id}`,
  body: 'Text',
  views: id * 3,
  draft: id % 2 === 0,
  secret: 'x',
  author: { id: 1, name: 'Author', password: 'x' },
  tags: [
    { id: 1, label: 'a' },
    { id: 2, label: 'b' },
  ],
}));
type Row = (typeof rows)[number];

const Post = definePresenter<Row>('Post', ({ field, object, objects }) => {
  field('id', { type: 'integer' });
  field('title', { type: 'string' });
  field('text', { source: 'body', before: 2 });
  field('content', { source: 'body', since: 2 });
  field('views');
  field('published', { source: (row) => !row.draft });
  object('author', ({ field }) => [field('id'), field('name')]);
  objects('tags', ({ field }) => field('name', { source: 'label' }));
});

const byHand = (row: Row): object => ({
  id: row.id,
  title: row.title,
  content: row.body,
  views: row.views,
  published: !row.draft,
  author: { id: row.author.id, name: row.author.name },
  tags: row.tags.map((tag) => ({ name: tag.label })),
});
assert.deepEqual(Post.present(rows, 2), rows.map(byHand));

interface Invoice {
  id: number;
  lines: { id: number; price: number }[];
  total?: number;
}
const invoices = rows.map(({ id }): Invoice => ({
  id,
  lines: [1, 2, 3].map((n) => ({ id: n, price: n * 250 })),
}));

function defineInvoice(stepOrder: 'version' | 'nested-first'): Presenter<Invoice> {
  const Line = definePresenter<Invoice['lines'][number]>('Line', ({ field, downgrade }) => {
    field('id');
    field('price');
    downgrade(3, (line) => ({ price: line.price / 100 }));
  });
  return definePresenter<Invoice>(
    'Invoice',
    ({ field, objects, downgrade }) => {
      field('id');
      objects('lines', { presenter: Line });
      field('total', { before: 2 });
      // In 'nested-first' order it is given cents.
      const scale = stepOrder === 'version' ? 1 : 100;
      downgrade(2, ({ lines }) => ({ total: lines.reduce((sum, line) => sum + line.price / scale, 0) }));
    },
    { stepOrder },
  );
}

function invoiceByHand({ id, lines }: Invoice): object {
  const shown = lines.map((line) => ({ id: line.id, price: line.price / 100 }));
  return { id, lines: shown, total: shown.reduce((sum, line) => sum + line.price, 0) };
}

// Results are kept, so that the engine cannot skip building them.
const kept: unknown[] = [];

function nanoseconds(work: (i: number) => unknown, times: number): number {
  const start = performance.now();
  for (let i = 0; i < times; i++) kept[i % 16] = work(i);
  return ((performance.now() - start) * 1e6) / times;
}

function compare(what: string, times: number, ...contenders: ((i: number) => unknown)[]): object {
  const rounds = Array.from({ length: 9 }, () => contenders.map((work) => nanoseconds(work, times)));
  const [plain, presenter] = contenders.map((_, i) => median(rounds.map((round) => round[i])));
  return {
    what,
    'plain ns': Math.round(plain),
    'presenter ns': Math.round(presenter),
    ratio: rounded(presenter / plain),
  };
}

printMachine();
console.table([
  compare(
    '100 rows',
    10_000,
    () => rows.map(byHand),
    () => Post.present(rows, 2),
  ),
  compare(
    '1 row',
    1_000_000,
    (i) => byHand(rows[i % 100]),
    (i) => Post.present(rows[i % 100], 2),
  ),
  ...(['nested-first', 'version'] as const).map((stepOrder) => {
    const presenter = defineInvoice(stepOrder);
    assert.deepEqual(presenter.present(invoices, 1), invoices.map(invoiceByHand));
    return compare(
      `100 rows of 3 lines, downgraded in '${stepOrder}' order`,
      300,
      () => invoices.map(invoiceByHand),
      () => presenter.present(invoices, 1),
    );
  }),
]);

const Order = defineRequest('Order', {
  1: {
    schema: z.object({ lines: z.array(z.object({ kind: z.string(), qty: z.number(), ref: z.string() })) }),
    map: {
      lines: 'items',
      'lines[]/qty': 'items[]/quantity',
      'lines[]': variants({ by: 'kind', cases: { a: { ref: 'sku' } } }),
    },
  },
});
const growth = [];
for (const [what, qty] of [
  ['valid', 1],
  ['every item wrong', 'x'],
]) {
  const times = [[], []];
  for (let round = 0; round < 15; round++) {
    for (const [i, length] of [1000, 10_000].entries()) {
      const body = { lines: Array.from({ length }, () => ({ kind: 'a', qty, ref: 'x' })) };
      const start = performance.now();
      assert.equal((await Order.safeProcess(body, 1)).success, qty === 1);
      times[i].push(performance.now() - start);
    }
  }
  const [small, large] = times.map((each) => rounded(median(each), 1));
  growth.push({
    request: what,
    '1,000 items ms': small,
    '10,000 items ms': large,
    ratio: rounded(large / small, 1),
  });
}
console.table(growth);
