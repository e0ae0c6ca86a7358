// 300 routes that cascade through 100 versions, with or without contracts. Each payload changes in a few of them.
import { draw, type RouteSet } from 'koa-versioned-routes';
import { definePresenter, defineRequest } from 'koa-versioned-routes/payloads';
import { z } from 'zod';
import { upTo } from './work.js';

function buildContracts(name: string, i: number): object {
  const changes = [2, 35, 68].map((first) => first + (i % 30));
  const response = definePresenter(name, ({ field }) => {
    for (const n of upTo(14)) field(`field${n}`, { type: n % 2 ? 'string' : 'integer' });
    for (const version of changes) {
      field(`old${version}`, { type: 'string', source: `new${version}`, before: version });
      field(`new${version}`, { type: 'string', since: version });
    }
  });
  const schema = z.object({ title: z.string(), body: z.string(), tags: z.array(z.string()) });
  const request = defineRequest(`${name}Input`, {
    1: { schema },
    [changes[0]]: { schema: schema.extend({ summary: z.string() }) },
  });
  const writing = { request, response };
  return { index: { response, list: true }, show: { response }, create: writing, update: writing };
}

export function drawLongHistory(hasContracts: boolean): RouteSet {
  const names = upTo(50).map((i) => `things${i}`);
  const act = (): object => ({});
  const actions = { index: act, create: act, show: act, update: act, destroy: act };
  const controllers = Object.fromEntries(
    names.map((name, i) => [
      `api/${name}`,
      hasContracts ? { ...actions, contracts: buildContracts(name, i) } : { ...actions },
    ]),
  );
  return draw({ controllers, apiOnly: true }, ({ api, version, resources }) =>
    api({ vendorString: 'acme' }, () => {
      version(1, () => names.forEach((name) => resources(name)));
      for (const number of upTo(100).slice(1)) version(number);
    }),
  );
}
