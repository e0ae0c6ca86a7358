import { setTimeout as sleep } from 'node:timers/promises';

/** The rejections that would have ended the process, during some work and just after it. */
export async function unhandledDuring(work: () => unknown): Promise<unknown[]> {
  const unhandled: unknown[] = [];
  const others = process.listeners('unhandledRejection');
  const note = (error: unknown): number => unhandled.push(error);
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', note);
  try {
    await work();
    await sleep(10);
  } finally {
    process.off('unhandledRejection', note);
    for (const listener of others) process.on('unhandledRejection', listener);
  }
  return unhandled;
}
