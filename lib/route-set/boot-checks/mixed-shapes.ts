import { resolveContract } from '../../controllers/resolve-contract.js';
import { getShapeKey } from '../../dsl/check-contract.js';
import type { MadeChange } from '../../payloads/changes/change.js';
import type { Contract } from '../../payloads/contract.js';
import { isVersioned, type ServedRoute, type VersionTable } from '../../table/tables.js';
import { toArray } from '../../json/values.js';
import { CHANGE } from '../../symbols.js';
import type { Version } from '../../versions/version.js';
import type { Engine } from '../engine.js';

const PARTS = ['request', 'query', 'response'] as const;
type Part = (typeof PARTS)[number];

/** Finds changes that are handed several shapes of one payload. Each was written for one, and misreads the others silently. */
export function mixedShapes(engine: Engine): string[] {
  const warnings = new Map<MadeChange, string>();
  for (const api of engine.plan.apis) {
    const changes = api.declaration.versions.flatMap(({ options }) => toArray(options.changes));
    const parts = PARTS.filter((part) => changes.some((change) => change[part] && !change.anyShape));
    const first = new Map<string, { epoch: string; version: Version } | 'reported'>();
    for (const table of parts.length > 0 ? engine.tables.filter(isVersioned) : []) {
      for (const served of table.api === api ? table.routes : []) {
        const contract = served.changes.length > 0 ? readableContract(engine, served, table) : undefined;
        for (const part of contract ? parts : []) {
          const key = `${part} ${served.verbs.join()} ${served.route.pattern.shape}`;
          const earlier = first.get(key);
          const epoch = earlier === 'reported' ? undefined : epochIn(contract!, part, table.version);
          if (!epoch || earlier === 'reported') continue;
          if (!earlier) first.set(key, { epoch, version: table.version });
          if (!earlier || earlier.epoch === epoch) continue;
          first.set(key, 'reported');
          for (const change of served.changes.filter(
            (each) => each[part] && !each.anyShape && !warnings.has(each),
          ))
            warnings.set(
              change,
              describe(change, part, served, `${String(earlier.version)} and ${table.version.label}`),
            );
        }
      }
    }
  }
  return [...warnings.values()];
}

function readableContract(
  engine: Engine,
  { route, removed }: ServedRoute,
  { version }: VersionTable,
): Contract | undefined {
  return removed ? undefined : quietly(() => resolveContract(route, engine.findAction(route, version)));
}

function epochIn(
  { response, responses, view, ...requests }: Contract,
  part: Part,
  version: Version,
): string | undefined {
  return quietly(() => {
    if (part !== 'response') return requests[part] ? getShapeKey(requests[part], version) : '';
    const further = Object.values(responses ?? {}).map((each) => (each ? getShapeKey(each, version) : ''));
    return (response ? getShapeKey(response, version, view) : '') + further.join();
  });
}

/** A wrong contract is reported when the routers are built. */
function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function describe(change: MadeChange, part: Part, { verbs, route }: ServedRoute, versions: string): string {
  const steps =
    part === 'response' ? 'downgrade() in the presenter' : '"renamed" or "upgrade" in the request';
  return (
    `${change[CHANGE].place.toString()}: The change "${change.description}" meets more than one shape: the ${part} of ${verbs.join('|') || 'ANY'} ${route.path} differs between versions ${versions}. ` +
    `Write it as a step, with ${steps}, or add anyShape: true if it suits them all.`
  );
}
