// Formats and parses the contents of route-types.d.ts. It has one section for each routes file in its folder.
import { parse } from '@babel/parser';
import type { Node, TSPropertySignature } from '@babel/types';
import { sortEntries } from '../../json/ordering.js';
import { toLiteral } from '../generators/scaffold.js';
import { escapeControls } from '../terminal.js';
import type { LinkShape } from './link-shapes.js';

/** A file without this line is the user's own. It is a stored format, so it never changes. */
const MARK = '// Written by `koa-versioned-routes types`.';

/** A linter may have put its own comment, or a licence, above the mark. */
export const isGenerated = (text: string): boolean =>
  text.split('\n').some((line) => line.trim().startsWith(MARK));

const quote = (text: string): string =>
  escapeControls(toLiteral(text)).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
const formatKey = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : quote(name));

function formatShape(shape: LinkShape): string {
  const properties = Object.entries(shape).flatMap(([key, names]) =>
    names.length ? `${key}: ${names.map(quote).join(' | ')}` : [],
  );
  return properties.length ? `{ ${properties.join('; ')} }` : '{}';
}

/** Formats one routes file's section: a type with a property for each route name. */
export function formatSection(names: ReadonlyMap<string, readonly LinkShape[]>): string {
  const lines = [...names].map(
    ([name, shapes]) => `        ${formatKey(name)}: ${shapes.map(formatShape).join(' | ')};\n`,
  );
  return lines.length ? `{\n${lines.join('')}      }` : '{}';
}

/** Formats the whole file from its sections. Its unique symbol keeps it from clashing with other folders' files. */
export function formatTypesFile(sections: ReadonlyMap<string, string>): string {
  const properties = sortEntries(sections).map(([file, section]) => `      ${quote(file)}: ${section};\n`);
  return `${MARK} Run that again in place of editing this file.
/* eslint-disable */
import 'koa-versioned-routes';

declare const folder: unique symbol;

declare module 'koa-versioned-routes' {
  interface RouteTypes {
    [folder]: {
${properties.join('')}    };
  }
}
`;
}

function parseStatements(text: string): Node[] | undefined {
  try {
    return parse(text, { sourceType: 'module', plugins: [['typescript', { dts: true }]] }).program.body;
  } catch {
    return undefined;
  }
}

function getKeyName(key: Node): string | undefined {
  if (key.type === 'Identifier') return key.name;
  return key.type === 'StringLiteral' ? key.value : undefined;
}

/** Descends through `declare module`, `interface RouteTypes` and `[folder]` to the nodes of the sections. */
function findSectionNodes(node: Node | null | undefined): Node[] {
  if (node?.type === 'TSModuleDeclaration') return findSectionNodes(node.body);
  if (node?.type === 'TSModuleBlock') return node.body.flatMap(findSectionNodes);
  if (node?.type === 'TSInterfaceDeclaration') return node.body.body.flatMap(findSectionNodes);
  if (node?.type === 'TSPropertySignature') return findSectionNodes(node.typeAnnotation?.typeAnnotation);
  return node?.type === 'TSTypeLiteral' ? node.members : [];
}

/** The inverse of `formatTypesFile`. Returns undefined if the file does not parse. */
export function parseSections(text: string): Map<string, string> | undefined {
  const properties = parseStatements(text)
    ?.flatMap(findSectionNodes)
    .filter((node): node is TSPropertySignature => node.type === 'TSPropertySignature');
  const entries = properties?.flatMap(({ key, typeAnnotation }): [string, string][] => {
    const file = getKeyName(key);
    const type = typeAnnotation?.typeAnnotation;
    return file && type ? [[file, text.slice(type.start!, type.end!).replaceAll('\r\n', '\n')]] : [];
  });
  return entries && new Map(entries);
}

/** The properties of a syntax node that formatting can change. */
const LAYOUT_KEYS = /^(?:start|end|loc|extra|\w+Comments)$/;

/** Returns a string that is equal for two sources which differ only in formatting. */
export const normalizeSource = (text: string): string | undefined =>
  JSON.stringify(parseStatements(text), (key, value: unknown) => {
    if (LAYOUT_KEYS.test(key)) return undefined;
    // A formatter may add or remove the quotes of a property's name.
    return key === 'key' ? getKeyName(value as Node) : value;
  });
