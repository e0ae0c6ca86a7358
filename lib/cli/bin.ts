#!/usr/bin/env node
import { run } from './program.js';

// `routes | head` closes the pipe early, which is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 2));
// A routes file may import the app, which starts loading controllers. Commands report that failure themselves.
process.on('unhandledRejection', (error) => {
  if ((error as Error | undefined)?.name !== 'RoutesError') throw error;
});

const writeStdout = process.stdout.write.bind(process.stdout);
// Whatever the app logs as it loads must not end up inside our JSON.
process.stdout.write = process.stderr.write.bind(process.stderr);

const code = await run(process.argv.slice(2), {
  out: (text) => writeStdout(text),
  err: (text) => process.stderr.write(text),
  colour: process.stdout.isTTY && process.stdout.hasColors(),
  cwd: process.cwd(),
  env: process.env,
});

// The app may hold connections open, so exit explicitly, but only after a slow pipe has read all the output.
writeStdout('', () => process.stderr.write('', () => process.exit(code)));
