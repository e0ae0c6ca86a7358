import { parse } from '@babel/parser';
import type { Node, TSPropertySignature } from '@babel/types';
import { literal } from '../generators/scaffold.js';
import { printable } from '../terminal.js';
import type { LinkShape } from './link-shapes.js';

/** A file without this line is the user's own. It is a stored format, so it never changes. */
const MARK = '// Written by `koa-versioned-routes types`.';

/** A linter may have put its own comment, or a licence, above the mark. */
export const isGenerated = (text: string): boolean =>
  text.split('\n').some((line) => line.trim().startsWith(MARK));

const quoted = (text: string): string =>
  printable(literal(text)).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
const keyOf = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : quoted(name));

function shapeText(shape: LinkShape): string {
  const lists = Object.entries(shape).flatMap(([list, names]) =>
    names.length ? `${list}: ${names.map(quoted).join(' | ')}` : [],
  );
  return lists.length ? `{ ${lists.join('; ')} }` : '{}';
}

/** The type that holds one routes file's names. */
export function namesText(names: ReadonlyMap<string, readonly LinkShape[]>): string {
  const lines = [...names].map(
    ([name, shapes]) => `        ${keyOf(name)}: ${shapes.map(shapeText).join(' | ')};\n`,
  );
  return lines.length ? `{\n${lines.join('')}      }` : '{}';
}

/** The whole file, from the type of each routes file in its folder. Its own symbol keeps it apart from other folders' files. */
export function typesText(sections: ReadonlyMap<string, string>): string {
  const members = [...sections.keys()]
    .sort()
    .map((file) => `      ${quoted(file)}: ${sections.get(file)};\n`);
  return `${MARK} Run that again in place of editing this file.
/* eslint-disable */
import 'koa-versioned-routes';

declare const folder: unique symbol;

declare module 'koa-versioned-routes' {
  interface RouteTypes {
    [folder]: {
${members.join('')}    };
  }
}
`;
}

function statementsOf(text: string): Node[] | undefined {
  try {
    return parse(text, { sourceType: 'module', plugins: [['typescript', { dts: true }]] }).program.body;
  } catch {
    return undefined;
  }
}

const nameOf = (key: Node): string | undefined =>
  key.type === 'Identifier' ? key.name : key.type === 'StringLiteral' ? key.value : undefined;

function childrenOf(node: Node | null | undefined): Node[] {
  if (node?.type === 'TSModuleDeclaration') return childrenOf(node.body);
  if (node?.type === 'TSModuleBlock') return node.body.flatMap(childrenOf);
  if (node?.type === 'TSInterfaceDeclaration') return node.body.body.flatMap(childrenOf);
  if (node?.type === 'TSPropertySignature') return childrenOf(node.typeAnnotation?.typeAnnotation);
  return node?.type === 'TSTypeLiteral' ? node.members : [];
}

/** What `typesText` was given, or nothing if the file does not parse. */
export function sectionsIn(text: string): Map<string, string> | undefined {
  const members = statementsOf(text)
    ?.flatMap(childrenOf)
    .filter((node): node is TSPropertySignature => node.type === 'TSPropertySignature');
  const entries = members?.flatMap(({ key, typeAnnotation }): [string, string][] => {
    const [file, type] = [nameOf(key), typeAnnotation?.typeAnnotation];
    return file && type ? [[file, text.slice(type.start!, type.end!).replaceAll('\r\n', '\n')]] : [];
  });
  return entries && new Map(entries);
}

const LAYOUT = /^(?:start|end|loc|extra|\w+Comments)$/;

/** Equal for two texts that differ only as a formatter makes them differ. */
export const meaningOf = (text: string): string | undefined =>
  JSON.stringify(statementsOf(text), (key, value: unknown) =>
    LAYOUT.test(key) ? undefined : key === 'key' ? nameOf(value as Node) : value,
  );
