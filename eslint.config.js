import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const forbidImports = (group, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ group, message }] }],
});
const strategies = ['**/strategies', '**/strategies/**', 'passport-signin', 'passport-signin/*'];

export default defineConfig(
  globalIgnores(['**/dist/', '**/.next/', '**/next-env.d.ts']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['index.ts', 'lib/**/*.ts', 'strategies/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['lib/**'],
    rules: forbidImports(strategies, 'lib/ may not import from strategies/.'),
  },
  {
    files: ['lib/oauth/**'],
    rules: forbidImports(
      [...strategies, '**/passport/**', '**/session/**', 'passport', 'passport-*'],
      'lib/oauth/ knows no Passport, no session and nothing from strategies/.',
    ),
  },
  {
    files: ['lib/mock/**'],
    rules: forbidImports(
      [...strategies, '**/oauth/**'],
      'The mock checks the engine and strategies/, so it shares no code with them.',
    ),
  },
  { files: ['examples/*/public/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
);
