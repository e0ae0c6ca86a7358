import { errorMonitor } from 'node:events';
import type { Http2Stream } from 'node:http2';
import type { Readable } from 'node:stream';
import type { Context } from 'koa';

/** How far a response got, which each protocol shows in its own way. */
interface Progress {
  isWhole(): boolean;
  clientLeft(): boolean;
}

/** The codes of errors that come from the client's end of a connection. */
const CLIENT_FAULT = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|HPE_|ERR_SSL_)/;

/**
 * Calls back once when a response is over, saying whether the server broke it off. A client that leaves breaks nothing.
 * Until then, `open` holds a function that calls back at once if the app has already ended the response.
 */
export function onResponseEnd(ctx: Context, open: Set<() => void>, callback: (broke: boolean) => void): void {
  const { res } = ctx;
  const { stream } = res as { stream?: Http2Stream };
  const progress = stream ? overHttp2(stream) : overHttp1(ctx);

  let sourceStopped = false;
  // When a stream stops short, Koa 2 leaves the response open, and it is the client that gives up.
  res.on('pipe', (source: Readable) => {
    const noteStop = (): void => {
      sourceStopped ||= source.readableEnded === false && !progress.clientLeft();
    };
    sourceStopped = false;
    source.once(errorMonitor, noteStop).once('close', noteStop);
  });

  const bodyFailed = (): boolean =>
    (ctx.body as { errored?: unknown } | null | undefined)?.errored instanceof Error;
  let ended = false;
  const end = (): void => {
    if (ended) return;
    ended = true;
    open.delete(endIfSent);
    // A web stream shows nothing of its failure, so the response itself has to tell.
    callback(progress.isWhole() ? bodyFailed() : sourceStopped || !progress.clientLeft());
  };
  const endIfSent = (): void => {
    if (res.writableEnded) end();
  };
  // Only a response with a live connection is sure to emit "close", and so to leave the set.
  if (res.socket?.destroyed === false) open.add(endIfSent);
  // A client that hangs up on a stream's last byte causes no "finish".
  res.once('finish', end).once('close', end);
}

function overHttp1({ req, res }: Context): Progress {
  // An app's own specs may give a context with no connection.
  const socket = req?.socket;
  // Under serverless-http, "finish" is emitted inside `end()`, before `writableEnded` is set.
  let finished = false;
  res.once('finish', () => (finished = true));
  return {
    isWhole: () => !socket || finished || res.writableEnded,
    clientLeft() {
      const error: NodeJS.ErrnoException | null = socket.errored;
      // A response passes its own error to the socket, and that may be an upstream's ECONNRESET.
      return socket.readableEnded || (error !== res.errored && CLIENT_FAULT.test(error?.code ?? ''));
    },
  };
}

function overHttp2(stream: Http2Stream): Progress {
  const { session } = stream;
  let cutHere = false;
  // A client's reset closes a stream before it is destroyed, and a lost connection takes the session with it.
  stream.once('aborted', () => (cutHere = stream.destroyed && !session?.destroyed));
  return { isWhole: () => !stream.aborted, clientLeft: () => stream.aborted && !cutHere };
}
