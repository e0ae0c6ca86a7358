import type { ParsedUrlQuery } from 'node:querystring';
import type { Context } from 'koa';
import type { Presenter } from './presenters/presenter-types.js';
import type { Output } from './requests/output-type.js';

/**
 * Koa's `Context`, as an action gets it. A project's declaration files can always name it here, but not always in
 * Koa's types, which may lie behind a symlink.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the compiler would see through an alias
export interface ActionContext extends Context {}

// The compiler quotes these types in its errors. A conditional type is quoted as its result, and any other by its name.

type Member<Contract, Key extends string> = Key extends keyof Contract ? NonNullable<Contract[Key]> : never;
type ModelOf<Given> = Given extends Presenter<infer Model> ? Model : never;
type ValuesOf<T> = T extends unknown ? T[keyof T] : never;
type KeysOf<T> = T extends unknown ? keyof T : never;

type Allowed<Value, Part extends string> = [Value] extends [never]
  ? Record<string, `The action's contract has no '${Part}'` | undefined>
  : Record<string, KeysOf<Value> | undefined>;

type ActionInput<Body, Query> = {
  body: Body;
  query: Query;
  '~fields'?: (fields: { request: Allowed<Body, 'request'>; query: Allowed<Query, 'query'> }) => void;
};

/** With neither a request nor a query, an action gets what the client sent. */
type InputOf<Contract> = [Member<Contract, 'request' | 'query'>] extends [never]
  ? { body: unknown; query: ParsedUrlQuery }
  : ActionInput<Output<Member<Contract, 'request'>>, Output<Member<Contract, 'query'>>>;

/** What `presentWith` gives for these rows, and no other object. */
type PresentedAs<Rows> = { '~rows'?: Rows | null; hasOwnProperty(key: { presented: true }): boolean };

// An array and a promise are named beside their wider kinds, which makes an error about one far shorter.
type List<Model> = Model[] | Iterable<Model>;
/** An action that returns nothing has set the body itself, or answers with none. */
type Answer<Shown> = Shown | PresentedAs<Shown> | null | void;
type RowOrList<Model> = Answer<Model | List<Model>>;
type ListOf<Model> = Answer<List<Model>>;
type Presentable<Model> = RowOrList<Model> | Promise<RowOrList<Model>> | PromiseLike<RowOrList<Model>>;
type PresentableList<Model> = ListOf<Model> | Promise<ListOf<Model>> | PromiseLike<ListOf<Model>>;

type Suffixed<Name> = `${Name & string}V${number}${string}`;

type IsList<Name, Contract> = Contract extends { list: infer Given }
  ? Given
  : Name extends 'index' | Suffixed<'index'>
    ? true
    : false;

type ResultOf<
  Name,
  Contract,
  Model = ModelOf<Member<Contract, 'response'>>,
  Further = ModelOf<ValuesOf<Member<Contract, 'responses'>>>,
> = [Model] extends [never]
  ? unknown
  : [IsList<Name, Contract>, Further] extends [true, never]
    ? PresentableList<Model>
    : Presentable<Model | Further>;

type Action<Name, Contract> = [Contract] extends [unknown]
  ? (ctx: ActionContext, input: InputOf<Contract>) => ResultOf<Name, Contract>
  : never;

/** Those of `Plain` that one of `Names` adds a version's suffix to. */
type Under<Names, Plain> = Plain extends unknown ? (Names extends Suffixed<Plain> ? Plain : never) : never;

/** The contract of `showV2` goes over that of `show`. */
type ContractOf<All, Name extends keyof All, Plain extends keyof All = Under<Name, keyof All>> = [
  Plain,
] extends [never]
  ? All[Name]
  : Omit<All[Plain], keyof All[Name]> & All[Name];

type Camel<Name> = Name extends `${infer First}_${infer Rest}` ? `${First}${Camel<Capitalize<Rest>>}` : Name;
type Spellings<Name> = Name extends Suffixed<string> ? Name : Name | Camel<Name>;

/** A contract needs no method of its own name when one in camel case or with a version's suffix may stand in. */
type Optional<All> = keyof All & (Under<keyof All, keyof All> | `${string}_${string}`);

/**
 * Checks a class's actions against its contracts: what each one takes, and what it returns.
 *
 * @example
 * const contracts = { show: { response: Post } } satisfies Contracts;
 *
 * export default class PostsController extends Controller implements Actions<typeof contracts> {
 *   static override contracts = contracts;
 * }
 */
export type Actions<All> = {
  [
    Name in Exclude<keyof All, Optional<All>> as string extends Name
      ? "Declare the contracts with 'satisfies Contracts', since ': Contracts' hides their types"
      : Name
  ]: Action<Name, ContractOf<All, Name>>;
} & {
  [Name in Optional<All> as string extends keyof All ? never : Spellings<Name>]?: Action<
    Name,
    ContractOf<All, Name>
  >;
};

/** Actions such as `showV2`, where no version has a contract of its own. A class cannot be asked for a pattern of names. */
export type SuffixedActions<All> = {
  [Name in Exclude<keyof All, Under<keyof All, keyof All>> as Suffixed<Name>]: Action<Name, All[Name]>;
};
