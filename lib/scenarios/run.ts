import { getErrorMessage, show, suggest } from '../errors/wording.js';
import { isRecord } from '../json/values.js';
import type { Scenarios, StartedApp } from './define-scenarios.js';
import { formatOperation, type Documented } from './documented.js';
import { listen, type Loopback, type Reply } from './loopback.js';
import { observe } from './observe.js';
import type { Observed, Request } from './recording.js';
import type { Known } from './references.js';
import { lowerCased } from './to-request.js';
import { withoutBrownouts } from './without-brownouts.js';

const DEFAULT_TIMEOUT_MS = 30_000;
/** The longest that a timer can wait. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** One request of a run, and its answer. */
export interface Step {
  readonly request: Request;
  readonly sentAt: number;
  readonly route: string | undefined;
  readonly reply: Reply;
  readonly observed: Observed;
  /** How the answer breaks its documented schema. */
  readonly fault: string | undefined;
}

/** The app would not start or stop, which is no fault of one scenario. */
export class AppFailure extends Error {}

/** One life of the app, and what it was asked. */
export class Run implements Known {
  readonly steps: Step[] = [];
  readonly answers: Observed[] = [];

  constructor(
    readonly actors: Known['actors'],
    private readonly server: Loopback,
    private readonly documented: Documented,
  ) {}

  async send(request: Request): Promise<Step> {
    const sentAt = Date.now();
    const reply = await this.server.send({
      ...request,
      headers: { ...this.#headersOf(request.as), ...request.headers },
    });
    const operations = this.documented.answering(reply.ctx, request.method);
    const observed = observe(reply, reply.ctx?._matchedRoute !== undefined);
    const fault = await this.documented.faultIn(reply, operations);
    const step = {
      request,
      sentAt,
      route: operations[0] && formatOperation(operations[0]),
      reply,
      observed,
      fault,
    };
    this.steps.push(step);
    this.answers.push(observed);
    return step;
  }

  #headersOf(actor: string | undefined): Readonly<Record<string, string>> {
    if (actor === undefined) return {};
    if (Object.hasOwn(this.actors, actor)) return this.actors[actor]!;
    const names = Object.keys(this.actors);
    const advice = names.length ? suggest(actor, names) : 'Have start return it in "actors".';
    throw new Error(`There is no actor "${actor}". ${advice}`);
  }
}

/** Starts the app, does some work with it, and stops it whatever happens. */
export async function withApp(
  definition: Scenarios,
  documented: Documented,
  work: (run: Run) => Promise<void>,
): Promise<Run> {
  const limit = Math.min(definition.timeout ?? DEFAULT_TIMEOUT_MS, MAX_TIMEOUT_MS);
  const started = await start(definition, limit);
  let server: Loopback | undefined;
  try {
    const actors = actorsOf(started);
    server = await listen(started.app);
    const run = new Run(actors, server, documented);
    await withoutBrownouts(documented, () => within(limit, work(run)));
    return run;
  } finally {
    await server?.close();
    await within(limit, (async () => await started.stop?.())()).catch(blame('stop'));
  }
}

async function start(definition: Scenarios, limit: number): Promise<StartedApp> {
  const starting = (async () => definition.start())();
  const started = await within(limit, starting).catch((error: unknown) => {
    // An app that is only late still has to be stopped.
    starting.then((late) => late.stop?.()).catch(() => {});
    return blame('start')(error);
  });
  if (typeof started === 'object' && started !== null) return started;
  throw new AppFailure(`The scenarios' start gave ${show(started)}. Return { app }, with a Koa app.`);
}

/** Checks what `start` gave, and gives its actors. */
function actorsOf({ app, actors }: StartedApp): Known['actors'] {
  if (typeof (app as Partial<StartedApp['app']> | undefined)?.callback !== 'function')
    throw new AppFailure(
      "The scenarios' start gave no app. Return { app }, with a Koa app that is not listening.",
    );
  const areHeaders = (headers: unknown): boolean =>
    isRecord(headers) && Object.values(headers).every((value) => typeof value === 'string');
  if (actors != null && !(isRecord(actors) && Object.values(actors).every(areHeaders)))
    throw new AppFailure(
      "The scenarios' start gave actors that are not headers. Write actors: { admin: { authorization: '…' } }.",
    );
  return Object.fromEntries(
    Object.entries(actors ?? {}).map(([name, headers]) => [name, lowerCased(headers)]),
  );
}

const blame =
  (name: string) =>
  (cause: unknown): never => {
    throw new AppFailure(`The scenarios' ${name} failed: ${sentenceOf(cause)}`, { cause });
  };

export const sentenceOf = (error: unknown): string => getErrorMessage(error).replace(/(?<![.?!])$/, '.');

function within<Value>(limit: number, work: Promise<Value>): Promise<Value> {
  let timer: NodeJS.Timeout;
  const late = new Promise<never>((_, reject) => {
    const message = `It did not finish in ${limit} ms. If it is only slow, raise "timeout" in defineScenarios.`;
    timer = setTimeout(() => reject(new Error(message)), limit);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
