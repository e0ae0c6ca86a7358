/** What a command can see of the world outside it. */
export interface Terminal {
  readonly out: (text: string) => void;
  readonly err: (text: string) => void;
  readonly colour: boolean;
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** Set by a command that found something, to make the exit code 1. */
export interface Session extends Terminal {
  found: boolean;
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Style = keyof typeof CODES;

export const paint = ({ colour }: Terminal, style: Style | undefined, text: string): string =>
  colour && style && text.trim() ? `\u001b[${CODES[style]}m${text}\u001b[0m` : text;

/** Shows control characters as escapes, so that text from a file or a client cannot drive the terminal. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export interface Column {
  readonly title: string;
  readonly right?: boolean;
  readonly style?: (cell: string) => Style | undefined;
}

/** Lines up cells under their titles. Nothing is cut short. */
export function formatTable(
  terminal: Terminal,
  columns: readonly Column[],
  rows: readonly (readonly string[])[],
): string {
  const lines = [columns.map(({ title }) => title), ...rows].map((cells) => cells.map(printable));
  const widths = columns.map((_, i) =>
    lines.reduce((most, cells) => Math.max(most, cells[i]?.length ?? 0), 0),
  );
  const format = (cells: readonly string[], line: number): string =>
    columns
      .map(({ right, style }, i) => {
        const cell = cells[i] ?? '';
        const padding = ' '.repeat((widths[i] ?? 0) - cell.length);
        const text = paint(terminal, line === 0 ? 'bold' : style?.(cell), cell);
        return right ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd();
  return `${lines.map(format).join('\n')}\n`;
}

/** One line for each value that there is, after its name. */
export function formatFields(
  terminal: Terminal,
  fields: Readonly<Record<string, string | null | undefined>>,
): string {
  const shown = Object.entries(fields).filter((field): field is [string, string] => field[1] != null);
  const width = Math.max(...Object.keys(fields).map((name) => name.length));
  return shown
    .map(
      ([name, value]) =>
        `${`${paint(terminal, 'bold', name.padEnd(width))}  ${printable(value)}`.trimEnd()}\n`,
    )
    .join('');
}

export const formatJson = (value: unknown): string =>
  `${JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 2)}\n`;
