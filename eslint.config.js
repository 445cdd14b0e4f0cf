import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point down this list. */
const LAYERS = ['editor', 'cli', 'host', 'engine', 'steps', 'textures', 'formats'];

const layerRules = LAYERS.map((layer, index) => {
  const above = [...LAYERS.slice(0, index), ...(layer === 'editor' ? ['cli'] : [])];
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...above, 'extension\\.js'].join('|')})(/|$)`,
      message: `Imports point down: ${LAYERS.join(', ')}.`,
    },
  ];
  const paths =
    layer === 'editor' ? [] : [{ name: 'vscode', message: 'Only editor/ and extension.ts may use the editor.' }];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns, paths }] } };
});

export default defineConfig(
  { ignores: ['dist', 'test-results', 'examples/**/*.tsx', 'examples/**/build'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['examples/**', 'media/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
    },
  },
  layerRules,
);
