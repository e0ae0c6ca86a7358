import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ROOT } from './folder.js';
import { afterAllSpecs } from './root-hooks.js';
import { client } from './serve.js';

const running = new Set();

afterAllSpecs(() => running.forEach((child) => child.kill('SIGKILL')));

/** Starts the example app as `npm start` does. `exited` gives its exit code and all that it printed. */
export function spawnExample(env) {
  const base = {
    ...process.env,
    PORT: '0',
    NODE_ENV: '',
    DATABASE_URL: '',
    JWT_SECRET: '',
    WEBHOOK_URL: '',
    RATE_LIMIT: '9999',
    LOGIN_RATE_LIMIT: '9999',
  };
  const child = spawn(process.execPath, ['--import=tsx', 'example-app/server.ts'], {
    cwd: ROOT,
    env: { ...base, ...env },
  });
  running.add(child);
  const app = { child, out: '', err: '' };
  child.stdout.on('data', (chunk) => (app.out += chunk));
  child.stderr.on('data', (chunk) => (app.err += chunk));
  app.exited = once(child, 'close').then(
    ([code]) => (running.delete(child), { code, out: app.out, err: app.err }),
  );
  return app;
}

export async function startExample(env) {
  const app = spawnExample(env);
  const failed = app.exited.then(({ err }) => Promise.reject(new Error(`The example app stopped: ${err}`)));
  while (!/localhost:\d+/.test(app.out)) await Promise.race([once(app.child.stdout, 'data'), failed]);
  const stop = (signal = 'SIGTERM') => (app.child.kill(signal), app.exited);
  return Object.assign(client(Number(/localhost:(\d+)/.exec(app.out)[1])), { app, stop });
}

export const PASSWORD = 'a long password';

/** Signs up, and gives the header that carries the token. */
export async function signUp(send, email) {
  await send('POST /api/v3/authors', {}, { name: 'Spec author', email, password: PASSWORD });
  const { json } = await send('POST /api/v3/session', {}, { email, password: PASSWORD });
  return { authorization: `Bearer ${json.token}` };
}
