import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

const SOURCE = ['index.ts', 'lib/**/*.ts', 'strategies/**/*.ts'];

/** From the top down. A folder imports only from itself and from the rows below its own. */
const LAYERS = [
  ['index.ts'],
  ['lib/accounts/*.ts'],
  ...['pages', 'routes', 'http', 'gate', 'flows', 'mails', 'texts', 'store'].map((name) => [
    `lib/accounts/${name}/**`,
  ]),
  ['strategies/compat/**', 'strategies/mock/**'],
  ['lib/set-up/**'],
  ['strategies/*.ts'],
  ['strategies/providers/**'],
  ['strategies/base/**'],
  ['lib/passport/**'],
  ['lib/login/**'],
  ['lib/http/**'],
  ['lib/session/**'],
  ['oauth', 'password', 'factors', 'tokens', 'stores', 'mock'].map((name) => `lib/${name}/**`),
  ['lib/throttle/**'],
  ['lib/hosts/**'],
  ['lib/core/**'],
];
const MECHANISMS = LAYERS.find((row) => row.includes('lib/oauth/**'));

const STANDS_ALONE = 'The client runs in browsers, and uses nothing from outside its folder.';

const zones = [
  ...LAYERS.flatMap((row, depth) =>
    row.map((target) => ({
      target,
      from: [...LAYERS.slice(0, depth).flat(), ...row.filter((other) => other !== target)],
      message: 'A folder imports only from those below it. See docs/architecture.md.',
    })),
  ),
  {
    target: [...MECHANISMS, 'lib/accounts/flows/**', 'lib/accounts/store/**'],
    from: ['lib/hosts/**'],
    message: 'These folders know no request.',
  },
  {
    target: LAYERS.flat().filter((folder) => folder !== 'lib/hosts/**'),
    from: ['lib/hosts/!(index).ts', 'lib/hosts/*/**'],
    message: 'Import from lib/hosts/index.ts, which hides the hosts.',
  },
]
  // The rule wants either all patterns or all plain paths in one list.
  .flatMap((zone) => zone.from.map((from) => ({ ...zone, from })));

export default defineConfig(
  globalIgnores(['**/dist/', '**/.next/', '**/next-env.d.ts', 'test/package/released/']),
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
    files: SOURCE,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }],
      'no-restricted-properties': [
        'error',
        { object: 'URL', property: 'canParse', message: 'Use isURL from lib/core/urls.ts.' },
      ],
    },
  },
  {
    files: ['lib/accounts/client/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(?!\\./[\\w-]+\\.js$)', message: STANDS_ALONE }] },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: 'ImportExpression, TSImportType', message: STANDS_ALONE },
      ],
      'no-restricted-globals': [
        'error',
        ...Object.keys(globals.node)
          .filter((name) => !(name in globals.browser))
          .map((name) => ({ name, message: STANDS_ALONE })),
      ],
    },
  },
  { files: ['examples/*/public/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.cjs', '**/jest.test.js'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
);
