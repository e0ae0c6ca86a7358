import type { Knex } from 'knex';
import { codeOf, isReadOnly, reasonOf, transact } from './connections.js';
import type { CounterTable } from './counter-table.js';
import { query, texts } from './send.js';
import { plain, unescaped, upsert, type Statement } from './statements.js';
import { warn } from './uncounted-error.js';

const NOT_ALLOWED = '42501';
const NO_REPLICA_IDENTITY = '55000';
/** A missing column, no unique index on the keys, a column of the wrong type, or something that is no table. */
const WRONG_SHAPE = /^(?:42703|42P10|42804|42883|42809)$/;
/** Every write to the table queues behind an ALTER TABLE that waits for its lock. */
const LOCK_TIMEOUT = '1s';

/** Makes what is missing, upgrades what is there, and proves that it can be written. */
export function createTables(knex: Knex, shape: CounterTable): Promise<void> {
  return transact(knex, async (transaction) => {
    // "IF NOT EXISTS" alone fails when several processes start together.
    await query(transaction, { sql: 'SELECT pg_advisory_xact_lock(hashtext(?))', bindings: [shape.name] });
    const refusal = await create(transaction, shape.table, counterDefinition(shape));
    if (refusal) throw explained(`The table ${shape.name} cannot be created`, refusal);
    const sideRefusal = await create(transaction, shape.writers, writersDefinition(shape));
    const upgraded = await addReplicaIdentities(transaction, shape);
    const fault = await attempt(transaction, upsert(shape, []));
    // Where the upgrade is left to the owner, the warning has said so, and counts can wait for it.
    if (fault && (upgraded || codeOf(fault) !== NO_REPLICA_IDENTITY)) throw unwritable(shape, fault);
    if (sideRefusal)
      warn(
        `The side table of ${shape.name} cannot be created (${reasonOf(sideRefusal)}), so counts are dropped when a write's outcome is unknown. On any logical subscribers first and then here, have a role that may create it run: ${unescaped(writersDefinition(shape))};`,
      );
  });
}

const counterDefinition = (shape: CounterTable): string =>
  `CREATE TABLE IF NOT EXISTS ${shape.table} (${shape.definitions.join(', ')},
    request_count bigint NOT NULL DEFAULT 0, created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (${shape.columns.join(', ')}))`;

const writersDefinition = (shape: CounterTable): string =>
  `CREATE TABLE IF NOT EXISTS ${shape.writers} (writer uuid PRIMARY KEY, batch bigint NOT NULL, updated_at timestamptz NOT NULL)`;

/** Gives the refusal, if the table is missing and the role may not make it. */
async function create(transaction: Knex, table: string, definition: string): Promise<Error | undefined> {
  const error = await attempt(transaction, plain(definition));
  if (!error) return undefined;
  if (codeOf(error) !== NOT_ALLOWED)
    throw explained(`The table ${unescaped(table)} cannot be created`, error);
  // PostgreSQL asks for the right to create before it looks whether the table exists.
  const found = await query(transaction, {
    sql: 'SELECT 1 WHERE to_regclass(?) IS NOT NULL',
    bindings: [unescaped(table)],
  });
  return found.length > 0 ? undefined : error;
}

/** A published table can only be updated if it has a replica identity. Gives whether they all have one now. */
async function addReplicaIdentities(transaction: Knex, shape: CounterTable): Promise<boolean> {
  const upgrades = await texts(transaction, missingIdentities(shape));
  if (upgrades.length === 0) return true;
  const [before = '0'] = await texts(transaction, plain("SELECT current_setting('lock_timeout')"));
  const limitWait = (time: string): Statement => ({
    sql: "SELECT set_config('lock_timeout', ?, true)",
    bindings: [time],
  });
  const error = await attempt(
    transaction,
    limitWait(LOCK_TIMEOUT),
    ...upgrades.map((sql) => plain(sql.replaceAll('?', '\\?'))),
    limitWait(before),
  );
  if (error)
    warn(
      `The table ${shape.name} has no replica identity, so it cannot be written while a publication includes it. Adding one failed (${reasonOf(error)}). On any logical subscribers first and then here, have its owner run: ${upgrades.join('; ')};`,
    );
  return !error;
}

/**
 * Selects an ALTER TABLE for each table or partition with no replica identity. Naming an index that is there
 * rewrites nothing, as adding a primary key would. Where no index qualifies, the whole row serves.
 */
const missingIdentities = (shape: CounterTable): Statement => ({
  sql: `WITH RECURSIVE tree (id) AS (
      VALUES (to_regclass(?)::oid), (to_regclass(?)::oid)
      UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = id
    )
    SELECT format('ALTER TABLE %I.%I REPLICA IDENTITY %s', nspname, t.relname, coalesce((
      SELECT format('USING INDEX %I', i.relname) FROM pg_index JOIN pg_class i ON i.oid = indexrelid
      WHERE indrelid = t.oid AND indisunique AND indimmediate AND indisvalid AND indpred IS NULL AND indexprs IS NULL
        AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = t.oid AND attnum = ANY (indkey) AND NOT attnotnull)
      ORDER BY indisprimary DESC, indexrelid LIMIT 1
    ), 'FULL'))
    FROM tree JOIN pg_class t ON t.oid = id JOIN pg_namespace n ON n.oid = t.relnamespace
    WHERE t.relkind = 'r' AND t.relreplident <> 'f' AND NOT EXISTS (
      SELECT FROM pg_index WHERE indrelid = t.oid AND indimmediate AND indisvalid
        AND (indisreplident OR indisprimary AND t.relreplident = 'd')
    )
    ORDER BY t.oid`,
  bindings: [unescaped(shape.table), unescaped(shape.writers)],
});

/** Runs statements in a savepoint, and gives their error, after which the transaction can go on. */
async function attempt(transaction: Knex, ...statements: Statement[]): Promise<Error | undefined> {
  await query(transaction, plain('SAVEPOINT request_counter'));
  let failure: Error | undefined;
  try {
    for (const statement of statements) await query(transaction, statement);
  } catch (error) {
    failure = error as Error;
    // If the connection is lost, the first error is the one that says why.
    await query(transaction, plain('ROLLBACK TO SAVEPOINT request_counter')).catch(() => {
      throw error;
    });
  }
  await query(transaction, plain('RELEASE SAVEPOINT request_counter'));
  if (failure && isReadOnly(failure)) throw explained('The database is read-only', failure);
  return failure;
}

function unwritable(shape: CounterTable, cause: Error): Error {
  if (!WRONG_SHAPE.test(codeOf(cause))) return explained(`The table ${shape.name} cannot be written`, cause);
  const needs = `the columns ${shape.names.join(', ')} with a unique index on them, request_count, created_at and updated_at`;
  const problem = `The table ${shape.name} exists in another shape (${reasonOf(cause)})`;
  return new Error(`${problem}. It needs ${needs}.`, { cause });
}

/** It keeps PostgreSQL's `code`, for callers that tell failures apart by it. */
function explained(problem: string, cause: Error): Error {
  const code = codeOf(cause);
  const fix =
    code === NOT_ALLOWED ? ' Grant that to this role, or call createTable() as one that has it.' : '';
  return Object.assign(new Error(`${problem}: ${reasonOf(cause)}.${fix}`, { cause }), { code });
}
