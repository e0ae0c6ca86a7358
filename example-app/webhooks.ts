import type { Config } from './config.js';
import type { Services } from './context.js';
import { logError } from './middleware/log.js';
import routes from './routes.js';

const TIMEOUT_MS = 5000;

/** Posts each event once to the operator's subscriber, in that subscriber's version. No request waits for it. */
export function announcer({ subscriber }: Config): Services['announce'] {
  if (!subscriber) return () => {};
  const { url, version } = subscriber;
  // An unknown version should stop the start, and not the first event.
  routes.table({ version });

  async function deliver(event: string, row: object): Promise<void> {
    const payload = routes.webhook(event, row, version);
    if (payload === undefined) return;
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'Blog-Event': event, 'Api-Version': version },
      body: JSON.stringify(payload),
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`The subscriber answered ${response.status} to ${event}.`);
  }
  return (event, row) => void deliver(event, row).catch(logError);
}
