import path from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

// The folders of lib/, from the top. Each imports only from the rows below its own.
const ROWS = [
  ['cli'],
  ['openapi', 'testing'],
  ['releases'],
  ['draw'],
  ['route-set'],
  ['serving'],
  ['matching'],
  ['controllers', 'negotiation'],
  ['table'],
  ['dsl'],
  ['payloads', 'usage'],
  ['paths', 'versions'],
  ['errors'],
  ['values'],
];
const LIB = path.join(import.meta.dirname, 'lib');
const folderOf = (file) => path.relative(LIB, file).split(/[\\/.]/)[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

const layers = {
  create({ filename, report }) {
    const check = ({ source, argument }) => {
      const node = source ?? argument?.literal;
      if (!node?.value?.startsWith?.('.')) return;
      const target = path.resolve(path.dirname(filename), node.value);
      const isBelow = rowOf(filename) >= 0 && rowOf(target) > rowOf(filename);
      if (!isBelow && folderOf(target) !== folderOf(filename))
        report({
          node,
          message: `${folderOf(filename)} may not import ${folderOf(target)}. See docs/architecture.md.`,
        });
    };
    return {
      'ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration':
        check,
    };
  },
};

export default defineConfig(
  { ignores: ['dist', 'coverage', 'example-app/.data'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['lib/**/*.{ts,cts,mts}', 'example-app/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['lib/**/*.ts'],
    ignores: ['lib/index.ts'],
    plugins: { own: { rules: { layers } } },
    rules: { 'own/layers': 'error' },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
);
