import { errorMonitor } from 'node:events';
import type { Http2Stream } from 'node:http2';
import type { Readable } from 'node:stream';
import type { Context } from 'koa';

/** How far a response got, which each protocol shows in its own way. */
interface ResponseProgress {
  isComplete(): boolean;
  clientLeft(): boolean;
}

/** The codes of errors that come from the client's end of a connection. */
const CLIENT_ERROR_CODE = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|HPE_|ERR_SSL_)/;

/**
 * Calls back once when a response is over, saying whether the server aborted it. A client that disconnects does not
 * count as that. Until then, `open` holds a function that calls back at once if the app has already ended the response.
 */
export function onResponseEnd(
  ctx: Context,
  open: Set<() => void>,
  callback: (abortedByServer: boolean) => void,
): void {
  const { res } = ctx;
  const { stream } = res as { stream?: Http2Stream };
  const progress = stream ? trackHttp2(stream) : trackHttp1(ctx);

  let sourceStopped = false;
  // When a body stream stops early, Koa 2 leaves the response open, so the client is the one that disconnects.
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
    // A web stream does not expose its failure, so that has to be inferred from the response.
    callback(progress.isComplete() ? bodyFailed() : sourceStopped || !progress.clientLeft());
  };
  const endIfSent = (): void => {
    if (res.writableEnded) end();
  };
  // Only a response with a live connection is sure to emit "close", and so to leave the set.
  if (res.socket?.destroyed === false) open.add(endIfSent);
  // A client that hangs up on a stream's last byte causes no "finish".
  res.once('finish', end).once('close', end);
}

function trackHttp1({ req, res }: Context): ResponseProgress {
  // An app's own specs may give a context with no connection.
  const socket = req?.socket;
  // Under serverless-http, "finish" is emitted inside `end()`, before `writableEnded` is set.
  let finished = false;
  res.once('finish', () => {
    finished = true;
  });
  return {
    isComplete: () => !socket || finished || res.writableEnded,
    clientLeft() {
      const error: NodeJS.ErrnoException | null = socket.errored;
      // A response passes its own error to the socket, and that may be an upstream's ECONNRESET.
      return socket.readableEnded || (error !== res.errored && CLIENT_ERROR_CODE.test(error?.code ?? ''));
    },
  };
}

function trackHttp2(stream: Http2Stream): ResponseProgress {
  const { session } = stream;
  let destroyedByServer = false;
  // Rules out the client: its reset closes the stream before destroying it, and a lost connection destroys
  // the session too.
  stream.once('aborted', () => {
    destroyedByServer = stream.destroyed && !session?.destroyed;
  });
  return { isComplete: () => !stream.aborted, clientLeft: () => stream.aborted && !destroyedByServer };
}
