// Tracks each request's uploaded files, so that they are deleted if the request never reaches its action.
import { openAsBlob, type WriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Context } from 'koa';
import type { KoaBodyOptions } from '../../dsl/options.js';
import { createInternalError } from '../../errors/api-error.js';
import { toArray } from '../../json/values.js';
import type { PipelineStep } from '../pipeline/step.js';
import { isKindEnabled } from './body-types.js';
import { buildPartOptions, type PartOptions } from './multipart-parts.js';
import type { FindPartKind } from '../../payloads/requests/readers/part-kinds.js';

/** A file as formidable keeps it. One that goes to the app's own stream is not on disk. */
interface Upload {
  readonly filepath: string;
  readonly originalFilename: string | null;
  readonly mimetype: string | null;
  readonly createFileWriteStream?: unknown;
  readonly _writeStream?: WriteStream | null;
}

interface FormidableOptions extends PartOptions {
  readonly allowEmptyFiles?: boolean;
  readonly onFileBegin?: (name: string, file: Upload) => void;
}

/** The files of each request that no action has been given yet. */
const unclaimedUploads = new WeakMap<Context, Upload[]>();

/** The options for formidable, which record one request's files as they arrive. */
export function buildUploadOptions(
  { formidable }: KoaBodyOptions,
  ctx: Context,
  findKind: FindPartKind,
): object {
  const options: FormidableOptions = formidable ?? {};
  const { allowEmptyFiles, onFileBegin } = options;
  const files: Upload[] = [];
  unclaimedUploads.set(ctx, files);
  return {
    // Formidable's default of one byte would still refuse an empty file.
    ...(allowEmptyFiles && { minFileSize: 0 }),
    ...options,
    ...buildPartOptions(options, findKind),
    onFileBegin(name: string, file: Upload): void {
      files.push(file);
      onFileBegin?.(name, file);
    },
  };
}

/** Throws if a file could not be written. Formidable ignores a write that fails after the last byte has arrived, as a small file's does. */
export function checkUploads(ctx: Context): void {
  for (const { _writeStream } of unclaimedUploads.get(ctx) ?? [])
    if (_writeStream?.errored) throw createInternalError(_writeStream.errored);
}

/** Hands the files over to the action, which must keep or delete them. */
export const keepUploads: PipelineStep = (rest, { served: { handling, route } }) => {
  if (!isKindEnabled('multipart', handling.body) || route.target.kind === 'redirect') return rest;
  return (ctx, next, controller, input) => {
    unclaimedUploads.delete(ctx);
    return rest(ctx, next, controller, input);
  };
};

/** Deletes the files of a request that never reached its action. */
export async function discardUploads(ctx: Context): Promise<void> {
  const stored = (unclaimedUploads.get(ctx) ?? []).filter((file) => !file.createFileWriteStream);
  const discard = async ({ filepath, _writeStream: stream }: Upload): Promise<void> => {
    // A file that is still being opened would appear after it was deleted.
    if (stream && !stream.closed)
      await new Promise<void>((resolve) => stream.once('close', resolve).destroy());
    try {
      await rm(filepath, { force: true });
    } catch (error) {
      ctx.app.emit('error', error, ctx);
    }
  };
  await Promise.all(stored.map(discard));
}

/** The uploads that a schema asks for, as `File`s that are read from disk only on demand. */
export async function openUploadedFiles(
  ctx: Context,
  isWanted: (name: string) => boolean,
): Promise<Record<string, File | File[]>> {
  const { files = {} } = ctx.request as { files?: Record<string, Upload | Upload[]> };
  const entries = Object.entries(files)
    .filter(([name, uploads]) => isWanted(name) && toArray(uploads).every(isOnDisk))
    .map(async ([name, uploads]) => {
      const opened = Array.isArray(uploads)
        ? await Promise.all(uploads.map(openFile))
        : await openFile(uploads);
      return [name, opened] as const;
    });
  return Object.fromEntries(await Promise.all(entries));
}

const isOnDisk = (upload: Upload): boolean => Boolean(upload.filepath) && !upload.createFileWriteStream;

const openFile = async ({ filepath, originalFilename, mimetype }: Upload): Promise<File> =>
  new File([await openAsBlob(filepath)], originalFilename ?? '', { type: mimetype ?? '' });
