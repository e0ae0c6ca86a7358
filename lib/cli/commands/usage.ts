import { InvalidArgumentError, type Command } from 'commander';
import { getErrorMessage, suggest } from '../../errors/wording.js';
import { RequestCounter, versionUsage } from '../../usage/index.js';
import type { ReportRow } from '../../usage/read-counts.js';
import { formatDay } from '../../versions/lifecycle.js';
import { isCalendarDate, parseVersion, toVersion } from '../../versions/version.js';
import { openDatabase, type DatabaseOptions } from '../database.js';
import { formatJson, formatTable, type Session } from '../terminal.js';

type UsageColumn = keyof typeof versionUsage.keys;

interface UsageOptions extends DatabaseOptions {
  apiVersion?: string;
  client?: string;
  since?: string;
  until?: string;
  by: UsageColumn[];
  table: string;
  json?: boolean;
}

const BAR_WIDTH = 24;
const UNDEFINED_TABLE = '42P01';
const UNDEFINED_COLUMN = '42703';

export function defineUsageCommand(command: Command, session: Session): void {
  command
    .description('show who calls which version and route')
    .option('-a, --api-version <version>', 'show one version')
    .option('--client <client>', 'show one client')
    .option('--since <day>', 'the first day to count, in UTC', parseDay)
    .option('--until <day>', 'the last day to count, in UTC', parseDay)
    .option('--by <columns>', 'group by some of version, route, client and day', parseColumns, [
      'version',
      'route',
      'client',
    ])
    .option('--table <name>', "the counter's table", versionUsage.table)
    .option('--knexfile <path>', 'take the database from this file, not from DATABASE_URL')
    .option('--env <name>', "the knexfile's environment")
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  koa-versioned-routes usage -a 1 --since 2026-12-01')
    .action(async (options: UsageOptions) => {
      const rows = await readUsage(session, options);
      if (options.json) session.out(formatJson(rows));
      else
        session.out(
          rows.length ? formatUsage(session, options.by, rows) : 'No requests were counted that match.\n',
        );
    });
}

async function readUsage(session: Session, options: UsageOptions): Promise<ReportRow<UsageColumn>[]> {
  const wanted = options.apiVersion === undefined ? undefined : toVersion(options.apiVersion);
  // Counts are stored under the version that served them, so an alias would wrongly show no callers.
  if (wanted?.is('current') || wanted?.is('latest'))
    throw new Error(`"${wanted.label}" is an alias. Name the version itself.`);
  const knex = await openDatabase(session, options);
  try {
    const counter = new RequestCounter(knex, { ...versionUsage, table: options.table });
    // One version has several spellings, such as 2 and 2.0, so the filter lists those that are stored.
    const stored = wanted ? await counter.report({ by: 'version' }) : [];
    const where = {
      day: { from: options.since, to: options.until },
      ...(wanted && {
        version: stored.map(({ version }) => version).filter((version) => parseVersion(version)?.is(wanted)),
      }),
      ...(options.client !== undefined && { client: options.client }),
    };
    return await counter.report({ by: options.by, where });
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code === UNDEFINED_TABLE || code === UNDEFINED_COLUMN) {
      throw new Error(
        `There is no usage table "${options.table}". Create it with new RequestCounter(knex, versionUsage).createTable(), or name it with --table.`,
        { cause },
      );
    }
    throw cause instanceof TypeError
      ? cause
      : new Error(`The database cannot be read: ${getErrorMessage(cause) || code}`, { cause });
  } finally {
    await knex.destroy();
  }
}

function formatUsage(
  session: Session,
  by: readonly UsageColumn[],
  rows: readonly ReportRow<UsageColumn>[],
): string {
  const largest = rows[0]?.request_count || 1;
  const total = rows.reduce((sum, row) => sum + BigInt(row.request_count), 0n);
  const columns = [
    ...by.map((name) => ({ title: name.charAt(0).toUpperCase() + name.slice(1) })),
    { title: 'Last seen' },
    { title: 'Requests', alignRight: true },
    { title: '', style: () => 'cyan' as const },
  ];
  const cells = rows.map((row) => [
    ...by.map((name) => row[name]),
    formatDay(row.updated_at),
    row.request_count.toLocaleString('en-US'),
    '█'.repeat(Math.ceil((row.request_count / largest) * BAR_WIDTH)),
  ]);
  return `${formatTable(session, columns, cells)}\n${total.toLocaleString('en-US')} in all.\n`;
}

function parseDay(text: string): string {
  if (!/^\d{4}-\d\d-\d\d$/.test(text) || !isCalendarDate(text))
    throw new InvalidArgumentError('Write a day such as 2026-12-01.');
  return text;
}

function parseColumns(text: string): string[] {
  const known = Object.keys(versionUsage.keys);
  const names = text.split(',').map((name) => name.trim());
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new InvalidArgumentError(suggest(unknown, known));
  return names;
}
