import type { VersionTable } from '../table/tables.js';

/** In order of preference. The path comes first, since every client can send one. */
const STRATEGIES = ['path', 'header', 'query', 'accept', 'subdomain'] as const;

/** An API may read the version from several sources. Its document shows only this one. */
export const getDocumentedStrategy = ({ api }: VersionTable): (typeof STRATEGIES)[number] | undefined =>
  STRATEGIES.find((strategy) => api.versionFrom[strategy]);
