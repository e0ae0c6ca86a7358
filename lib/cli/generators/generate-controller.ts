import path from 'node:path';
import { controllerKey } from '../../controllers/loading/controller-files.js';
import { RESOURCE_ACTIONS } from '../../dsl/resources.js';
import { shortPath } from '../../errors/source-location.js';
import { acceptFor } from '../../negotiation/negotiator.js';
import type { Engine } from '../../route-set/engine.js';
import type { Api } from '../../table/api.js';
import type { ServedRoute, VersionTable } from '../../table/tables.js';
import type { ParsedVersion } from '../../versions/version.js';
import { guardedParent } from './carry-forward.js';
import { editRoutes } from './edit-routes.js';
import { filesUnder } from './project.js';
import { literal, type Scaffold } from './scaffold.js';
import {
  controllerSpecTemplate,
  controllerTemplate,
  type SpecRequest,
  type SpecVersion,
} from './templates.js';
import type { Workspace } from './workspace.js';

const STANDARD = new Map<string, [method: string, ending: string]>([
  ['index', ['GET', '']],
  ['create', ['POST', '']],
  ['show', ['GET', '/1']],
  ['edit', ['GET', '/1/edit']],
  ['update', ['PATCH', '/1']],
  ['destroy', ['DELETE', '/1']],
]);

/** A controller in a version's folder, its spec, and the routes that it needs. */
export async function generateController(
  workspace: Workspace,
  table: VersionTable,
  name: string,
  given: readonly string[],
): Promise<Scaffold> {
  const { project, api, inFolder } = workspace;
  const { version } = table;
  const actions = given.length ? [...new Set(given)] : ['index', 'show'];
  const folder = path.join(project.controllersFolder, api.moduleOf(version));
  const file = path.join(folder, project.fileName(name, 'controller'));
  const twin = filesUnder(folder).find(
    (other) => controllerKey(other.replace(/\.\w+$/, '')) === controllerKey(file.replace(/\.\w+$/, '')),
  );
  if (twin)
    throw new Error(`${shortPath(twin)} already exists, so nothing was written. Add the actions there.`);

  const routeFor = (action: string): ServedRoute | undefined =>
    table.routes.find(
      ({ route: { target }, removed }) =>
        !removed && target.kind === 'action' && target.controller === name && target.action === action,
    );
  const requests = actions.map((action): SpecRequest => {
    const served = routeFor(action);
    const [method, ending] = STANDARD.get(action) ?? ['GET', `/${action}`];
    const sample = served?.route.pattern.forms
      .at(-1)
      ?.map((node) => (node.kind === 'text' ? node.text : node.kind === 'format' ? '.json' : '1'))
      .join('');
    const bare = sample ?? `${api.declaration.prefix.replace(/:\w+/g, '1')}/${name}${ending}`;
    return { action, method: served?.verbs[0] ?? method, path: api.segment?.insert(bare, version) ?? bare };
  });
  const parent = await guardedParent(workspace, version, name, file);
  const spec = project.specFor(file);
  const ownActions = actions.filter((action) => !parent?.has(action));
  const files = new Map([
    [file, controllerTemplate(project, name, ownActions, parent?.importLine)],
    [spec, controllerSpecTemplate(project, spec, name, specVersion(api, version), requests)],
  ]);
  const notes = inFolder
    ? []
    : [`Add it to the controllers map as ${literal(`${api.moduleOf(version)}/${name}`)}.`];

  if (parent)
    notes.push(
      `It extends ${parent.controller}, to keep that one's callbacks and contracts. Override the actions that change, and give the spec what they require.`,
    );

  // A route that only cascades keeps its old controller, so it has to be declared again.
  const unrouted = actions.filter((action) => {
    const route = routeFor(action)?.route;
    return !route || (route.version ?? version) !== version;
  });
  if (unrouted.length === 0) return { files, notes };
  const older = unrouted.flatMap((action) => routeFor(action)?.route ?? []);
  const edited = await editRoutes({
    file: project.routesFile,
    api,
    make(editor, find) {
      const call = find(version);
      const code = routesCode(name, unrouted, (each) => editor.reference(call, each));
      editor.addInside(call, code);
    },
    verify(after) {
      const alike = (route: (typeof older)[number]): boolean =>
        !route.around.handling.some(({ middleware }, i) => middleware && i >= route.around.versionsAt) &&
        route.restrictions.length === 0;
      if (!older.every(alike))
        return 'the older routes have middleware or constraints that the new ones would lack';
      return requests.every((request) => reaches(after, api, version, name, request))
        ? undefined
        : 'the new routes would not be reached there';
    },
    byHand: `Add this to the block of version ${version.label}:\n\n  ${routesCode(name, unrouted, String)}`,
  });
  return { files, edit: edited.edit, notes: [...notes, ...edited.notes] };
}

function reaches(
  engine: Engine,
  { name: api, segment }: Api,
  version: ParsedVersion,
  name: string,
  { action, path: url }: SpecRequest,
): boolean {
  return engine
    .getTable({ api, version })
    .routes.some(({ route: { target, pattern, version: declaredIn }, handling }) => {
      const own =
        target.kind === 'action' &&
        target.controller === name &&
        target.action === action &&
        (declaredIn?.is(version) ?? true);
      return own && pattern.match(segment?.split(url)?.rest ?? url, handling.endings);
    });
}

function routesCode(name: string, actions: readonly string[], reference: (name: string) => string): string {
  const folders = name.split('/');
  const resource = folders.pop()!;
  const [standard, custom] = [true, false].map((wanted) =>
    actions.filter((action) => RESOURCE_ACTIONS.includes(action) === wanted).map(literal),
  );
  const extra = custom!.length
    ? `, ({ get }) => get(${custom!.length > 1 ? `[${custom!.join(', ')}]` : custom![0]}, { on: 'collection' })`
    : '';
  const call = `resources(${literal(resource)}, { only: [${standard!.join(', ')}] }${extra})`;
  const nested = folders.reduceRight(
    (inner, folder) => `namespace(${literal(folder)}, ({ ${/^\w+/.exec(inner)![0]} }) => ${inner})`,
    call,
  );
  return `${nested.replace(/^\w+/, reference)};`;
}

function specVersion(api: Api, version: ParsedVersion): SpecVersion {
  const { path: inPath, accept, header, query, subdomain } = api.versionFrom;
  const spec = { label: version.label, headers: '', query: '', proxy: false };
  if (inPath) return spec;
  if (accept)
    return {
      ...spec,
      headers: `, headers: { accept: ${literal(acceptFor(api, version).slice(0, -version.label.length))} + version }`,
    };
  if (header) return { ...spec, headers: `, headers: { ${literal(header)}: version }` };
  if (query) return { ...spec, query: ` + ${literal(`?${encodeURIComponent(query)}=`)} + version` };
  const host = `\`${version.kind === 'number' ? 'v' : ''}\${version}.example.com\``;
  return subdomain ? { ...spec, proxy: true, headers: `, headers: { 'x-forwarded-host': ${host} }` } : spec;
}
