import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';

/**
 * Keeps other processes out of a folder, since two in one PGlite folder lose writes. The lock is a listening
 * socket, which the system frees when its process ends, so a crash never leaves the folder locked.
 */
export async function lockFolder(folder: string): Promise<void> {
  const name = `blog-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 16)}`;
  const kernelName = { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string];
  const address = kernelName ?? path.join(os.tmpdir(), `${name}.sock`);
  // Elsewhere the socket is a file, which outlives a crash but then has nobody listening.
  if (!kernelName)
    await once(net.connect(address).unref(), 'connect').catch(() => rmSync(address, { force: true }));

  await once(
    net
      .createServer((socket) => socket.destroy())
      .listen(address)
      .unref(),
    'listening',
  ).catch((cause: unknown) => {
    throw new Error(`Another process is using ${folder}. Stop it, or set DATABASE_URL to run several.`, {
      cause,
    });
  });
}
