import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { defineRequest } from '../../../../lib/payloads/index.js';
import { conforms } from '../../../support/json-schema.js';
import { holds } from '../../../support/property.js';

// A node has one number and some children. Each key has the version that last renamed it in its name.
const LAST = 6;
const VERSIONS = [1, 2, 3, 4, 5, 6];
const someVersions = fc.subarray(VERSIONS.slice(1));
const { node: nodes } = fc.letrec((tie) => ({
  node: fc.record({
    upgrades: someVersions,
    renames: someVersions,
    children: fc.oneof(
      { maxDepth: 3 },
      fc.constant([]),
      fc.array(tie('child'), { minLength: 1, maxLength: 2 }),
      fc.array(tie('child'), { minLength: 1, maxLength: 2 }),
    ),
  }),
  child: fc.record({
    node: tie('node'),
    wildcard: fc.constantFrom('', '[]', '/*'),
    renames: someVersions,
    isMapped: fc.boolean(),
    // Outside these versions, the parent has the child in its own schema.
    since: fc.constantFrom(1, 1, 1, 2, 3),
    before: fc.constantFrom(99, 99, 99, 4, 5),
  }),
}));

const keyAt = (name, { renames }, version) => `${name}${renames.findLast((each) => each <= version) ?? 1}`;
const isEmbedded = ({ since, before }, version) => since <= version && version < before;
const toValues = ({ wildcard }, held) => (wildcard ? Object.values(held) : [held]);
const mapValues = ({ wildcard }, held, convert) => {
  if (wildcard === '/*') return { a: convert(held.a), b: convert(held.b) };
  return wildcard ? held.map(convert) : convert(held);
};
/** The version whose shape a child has, when its parent has this one. */
const clamp = ({ since, before }, version) => Math.min(Math.max(version, since), before);

/** It depends on every name and number below it, and changes its children too, so any other order gives another result. */
function upgrade(node, version, value) {
  const digest = [...JSON.stringify(value, sortKeys)].reduce(
    (sum, char) => (sum * 31 + char.charCodeAt(0)) % 9973,
    version,
  );
  value[keyAt('n', node, version)] = digest;
  node.children.forEach((child, i) => {
    for (const inner of toValues(child, value[keyAt(`c${i}_`, child, version)]))
      inner[keyAt('n', child.node, clamp(child, version))] += 1;
  });
  return value;
}
const sortKeys = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;

const listRenames = (node, version) =>
  [['n', node], ...node.children.map((child, i) => [`c${i}_`, child])]
    .filter(([, { renames }]) => renames.includes(version))
    .map(([name, owner]) => [keyAt(name, owner, version - 1), keyAt(name, owner, version)]);

/** The reference: one version, applied to the whole tree. */
function applyVersion(node, version, given) {
  const value = structuredClone(given);
  node.children.forEach((child, i) => {
    const key = keyAt(`c${i}_`, child, version - 1);
    if (isEmbedded(child, version - 1))
      value[key] = mapValues(child, value[key], (inner) => applyVersion(child.node, version, inner));
  });
  for (const [from, to] of listRenames(node, version)) {
    value[to] = value[from];
    delete value[from];
  }
  return node.upgrades.includes(version) ? upgrade(node, version, value) : value;
}

const applyVersions = (node, after, last, value) =>
  VERSIONS.filter((each) => after < each && each <= last).reduce(
    (each, version) => applyVersion(node, version, each),
    value,
  );

/** What a version's clients send, or what that is after the maps. */
function buildValue(node, version, isSent) {
  const children = node.children.map((child, i) => {
    const inner = () => buildValue(child.node, clamp(child, version), isSent && isEmbedded(child, version));
    const held = { '': inner(), '[]': [inner(), inner()], '/*': { a: inner(), b: inner() } }[child.wildcard];
    return [(isSent && child.isMapped ? 'sent_' : '') + keyAt(`c${i}_`, child, version), held];
  });
  return { [keyAt('n', node, version)]: version, ...Object.fromEntries(children) };
}

/** The request as it stood when `last` was the newest version. Each upgrade logs what it is handed. */
function buildRequest(node, last, log, options) {
  const requests = node.children.map((child) => buildRequest(child.node, last, log));
  const entries = {};
  for (const version of VERSIONS.slice(0, last)) {
    const [shape, embed, map] = [{ [keyAt('n', node, version)]: z.number() }, {}, {}];
    node.children.forEach((child, i) => {
      const key = keyAt(`c${i}_`, child, version);
      const sentKey = child.isMapped ? `sent_${key}` : key;
      if (child.isMapped) map[sentKey] = key;
      if (isEmbedded(child, version)) embed[sentKey + child.wildcard] = requests[i];
      else shape[sentKey] = z.unknown();
    });
    const renames = listRenames(node, version);
    const isUpgraded = node.upgrades.includes(version);
    const embedsChange = node.children.some(({ since, before }) => since === version || before === version);
    if (version > 1 && renames.length === 0 && !isUpgraded && !embedsChange) continue;
    entries[version] = { schema: z.strictObject(shape), embed, map };
    if (renames.length > 0) entries[version].renamed = Object.fromEntries(renames);
    if (isUpgraded) {
      entries[version].upgrade = (value) => {
        log.push([version, structuredClone(value)]);
        return upgrade(node, version, value);
      };
    }
  }
  return defineRequest('Node', entries, options);
}

const BY_VERSION = { stepOrder: 'version' };
const versions = fc.constantFrom(...VERSIONS);

describe("random trees of requests with stepOrder: 'version'", () => {
  const matchesReference = (options) => async (node, client) => {
    const result = await buildRequest(node, LAST, [], options).process(
      buildValue(node, client, true),
      client,
    );
    expect(result).to.deep.equal(applyVersions(node, client, LAST, buildValue(node, client, false)));
  };

  it('give what one version at a time gives on the whole tree', () =>
    holds(150, [nodes, versions], matchesReference(BY_VERSION)));

  it("do not in the order 'nested-first'", async () => {
    const outcome = await holds(
      150,
      [fc.noShrink(nodes), versions],
      matchesReference({ stepOrder: 'nested-first' }),
    ).catch((error) => error);
    expect(outcome?.cause?.name).to.equal('AssertionError');
  });

  it('take the same input, and hand each older step the same value, once versions are added', () =>
    holds(60, [nodes, versions, versions], async (node, a, b) => {
      const [client, last] = [Math.min(a, b), Math.max(a, b)];
      const [shortLog, longLog] = [[], []];
      const short = buildRequest(node, last, shortLog, BY_VERSION);
      const long = buildRequest(node, LAST, longLog, BY_VERSION);
      const sent = buildValue(node, client, true);
      const result = await short.process(sent, client);
      expect(await long.process(sent, client)).to.deep.equal(applyVersions(node, last, LAST, result));
      expect(longLog.slice(0, shortLog.length)).to.deep.equal(shortLog);
      expect(long.jsonSchema(client)).to.deep.equal(short.jsonSchema(client));
      expect(conforms(long.jsonSchema(client), sent)).to.equal(true);
    }));

  it("trace each number of the result back to the client's name for it", () =>
    holds(60, [nodes, versions], async (node, client) => {
      const request = buildRequest(node, LAST, [], BY_VERSION);
      const sent = buildValue(node, client, true);
      const listPaths = (value, path) =>
        typeof value === 'number'
          ? [path]
          : Object.entries(value).flatMap(([key, inner]) => listPaths(inner, [...path, key]));
      const errors = listPaths(await request.process(sent, client), []).map((path) => ({ path, detail: '' }));
      const pointers = request.externalErrors(errors, client, sent).map(({ pointer }) => pointer);
      expect(pointers).to.have.members(listPaths(sent, ['#']).map((path) => path.join('/')));
    }));
});
