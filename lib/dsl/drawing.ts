import { types } from 'node:util';
import { SourceLocation } from '../errors/source-location.js';
import { Call } from './call.js';
import type {
  ApiDeclaration,
  Declared,
  Group,
  RemovedBlock,
  RouteDeclaration,
  VersionDeclaration,
} from './declarations.js';
import type { Block, Dsl } from './dsl.js';
import type { RouteShape } from './route.js';
import { TOP_SCOPE, type Scope, type Step } from './scope.js';

/** Where the calls of the running block go. */
export interface Frame {
  readonly scope: Scope;
  /** The steps from the start of the version, or else the API, to this scope. */
  readonly trail: readonly Step[];
  readonly out: Declared;
  readonly group: Group;
  readonly api?: ApiDeclaration;
  readonly version?: VersionDeclaration;
  readonly removal?: RemovedBlock;
  /** The caches being inherited, outermost first. */
  readonly inheriting: readonly string[];
}

export type Commands = Record<string, (call: Call) => void>;

/** One run of a routes file. The current frame is the only thing that changes as blocks nest. */
export class Drawing {
  readonly dsl = {} as Dsl;
  readonly routes: Declared = [];
  readonly order: (ApiDeclaration | RouteDeclaration)[] = [];
  frame: Frame = { scope: TOP_SCOPE, trail: [], out: this.routes, group: { depth: 0 }, inheriting: [] };
  finished = false;

  /** Adds functions to the DSL. Each knows the line that called it. */
  define(commands: Commands): void {
    for (const [name, command] of Object.entries(commands)) {
      const bound = (...args: unknown[]): void => {
        const call = new Call(name, args, new SourceLocation(bound));
        if (this.finished)
          call.fail('was called after draw() returned. Declare routes synchronously, inside its block.');
        try {
          command(call);
        } catch (error) {
          if (this.#fromBlocks.has(error)) throw error;
          call.source.blame(() => {
            throw error;
          });
        }
      };
      Object.assign(this.dsl, { [name]: bound });
    }
  }

  /** What users' own code threw, which keeps its type and its stack. */
  readonly #fromBlocks = new Set<unknown>();

  /** Runs a user's block with parts of the frame replaced. */
  run(changes: Partial<Frame>, block: Block, source: SourceLocation): void {
    const refuse = (): never =>
      source.fail('A block cannot be async. Await what it needs before calling draw().');
    if (types.isAsyncFunction(block)) refuse();
    const outer = this.frame;
    this.frame = { ...outer, ...changes };
    try {
      const result: unknown = block(this.dsl);
      if (result instanceof Promise) {
        // Whatever it declares later would fail too, and this error says why.
        result.catch(() => {});
        refuse();
      }
    } catch (error) {
      this.#fromBlocks.add(error);
      throw error;
    } finally {
      this.frame = outer;
    }
  }

  /** Runs a user's block one step further in. */
  nest(step: Step, block: Block, source: SourceLocation): void {
    const { scope, trail } = this.frame;
    this.run({ scope: step(scope), trail: [...trail, step] }, block, source);
  }

  add(shape: RouteShape, source: SourceLocation): void {
    const { out, group, api, version } = this.frame;
    const { verbs, path, name, named, target, contract, around } = shape;
    const route = {
      verbs,
      path,
      name,
      named,
      target,
      contract,
      around,
      group,
      api,
      version: version?.version,
      source,
    };
    out.push(route);
    if (!api) this.order.push(route);
  }
}
