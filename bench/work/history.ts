// One list of 100 rows with 20 fields, in an API of 100 versions.
import { draw } from 'koa-versioned-routes';
import { change, type Change } from 'koa-versioned-routes/payloads';
import { buildAccept, upTo, type Sample, type Served } from './work.js';

export interface Setup {
  /** The version that the client asks for. */
  version: 1 | 100;
  /** Of the 297 changes, five rename a field of these rows. The rest are for another route, or have no `routes`. */
  others: 'with routes' | 'without routes';
}

const RENAMING = [10, 30, 50, 70, 90];

const rows = upTo(100).map((id) =>
  Object.fromEntries(upTo(20).map((i) => [`field${i}`, [id * i, `Text ${id} ${i}`, i % 2 === 0][i % 3]])),
);

function rename(list: Record<string, unknown>[], version: number): void {
  const [newer, older] = [`field${version / 10}`, `old${version / 10}`];
  for (const row of list) {
    row[older] = row[newer];
    delete row[newer];
  }
}

export function buildSamples({ version }: Setup): Sample[] {
  const list = structuredClone(rows);
  for (const later of RENAMING.toReversed()) if (later > version) rename(list, later);
  const expected = { status: 200, version: String(version), body: JSON.stringify(list) };
  return [{ method: 'GET', path: '/api/things', headers: { accept: buildAccept(version) }, expected }];
}

function buildChanges(version: number, { others }: Setup): Change[] {
  const isListed = others === 'with routes';
  return upTo(3).map((i) => {
    const description = `Change ${i} of version ${version}.`;
    if (i === 1 && RENAMING.includes(version))
      return change({
        description,
        routes: isListed ? 'things' : undefined,
        response: (list) => rename(list, version),
      });
    return change({
      description,
      routes: isListed ? 'others' : undefined,
      response(body: { kind?: string; extra?: unknown }) {
        if (body.kind === 'other') delete body.extra;
      },
    });
  });
}

export async function serve(setup: Setup): Promise<Served> {
  const controllers = { 'api/things': { index: () => rows }, 'api/others': { index: () => ({}) } };
  const routes = draw({ controllers }, ({ api, version, resources }) =>
    api({ vendorString: 'acme' }, () => {
      version(1, () => ['things', 'others'].forEach((name) => resources(name, { only: 'index' })));
      for (const number of upTo(100).slice(1)) version(number, { changes: buildChanges(number, setup) });
    }),
  );
  await routes.ready();
  return routes.middleware();
}
