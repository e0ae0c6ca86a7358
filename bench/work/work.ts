import type { RequestListener } from 'node:http';
import type { Middleware } from 'koa';

/** A request, with the response that it must get. */
export interface Sample {
  method: string;
  path: string;
  headers: Record<string, string>;
  body?: string;
  expected: { status: number; version: string; body: string };
}

/** Koa middleware, or for another framework what it would give to `http.createServer`. */
export type Served = Middleware | { listener: RequestListener };

/** What a file of this folder exports. */
export interface Work<Setup = never> {
  buildSamples(setup: Setup): Sample[];
  serve(setup: Setup): Served | Promise<Served>;
}

export const TYPE = 'application/vnd.acme+json';

export const buildAccept = (version: unknown): string => `${TYPE}; version=${String(version)}`;

/** The least parsing of Accept that would do. */
export const versionIn = (accept = ''): string => /version=(\d+)/.exec(accept)?.[1] ?? '1';

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i + 1);
