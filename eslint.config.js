import js from '@eslint/js';
import { readdirSync } from 'node:fs';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** From the bottom up. A library may import those in earlier rows, and no others. */
const LAYERS = [
  // Foundation
  ['config', 'context', 'json', 'text'],
  ['logging', 'secrets', 'embedded', 'extraction'],
  ['database', 'telemetry'],
  ['http'],
  ['queue', 'outbound', 'storage'],
  // Tenancy
  ['workspaces'],
  // Services
  ['models', 'events', 'composio', 'backup'],
  // Knowledge
  ['documents', 'prompts'],
  ['retrieval'],
  // Agents
  ['tools'],
  ['agents'],
  // Orchestration
  ['recipes'],
  ['executions'],
  // Ways in
  ['triggers', 'gateway', 'marketplace', 'chats', 'mcp'],
];

const libraries = readdirSync(new URL('libs', import.meta.url));

function importRule(library, { acrossWorkspaces }) {
  const level = LAYERS.findIndex((layer) => layer.includes(library));
  if (library && level < 0) throw new Error(`Give libs/${library} a place in LAYERS.`);
  const notBelow = library ? LAYERS.slice(level).flat() : [];
  const door = {
    name: '#database',
    importNames: ['AcrossWorkspaces'],
    message: 'Work across workspaces belongs in a file named *.across-workspaces.ts.',
  };
  return {
    'no-restricted-imports': [
      'error',
      {
        paths: [
          { name: '@nestjs/common', importNames: ['forwardRef'], message: 'Invert it instead.' },
          ...notBelow.map((name) => ({ name: `#${name}`, message: 'Imports point down only.' })),
          ...(acrossWorkspaces ? [] : [door]),
        ],
        patterns: [
          { regex: '^\\.\\./.*\\bsrc/', message: "Import a library by its door: '#name'." },
        ],
      },
    ],
  };
}

function importsOf(folder, library) {
  return [
    { files: [`${folder}/**/*.ts`], rules: importRule(library, { acrossWorkspaces: false }) },
    {
      files: [`${folder}/**/*.across-workspaces.ts`],
      rules: importRule(library, { acrossWorkspaces: true }),
    },
  ];
}

export default defineConfig(
  { ignores: ['dist', '.galley'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['{apps,libs,migrations,seeds}/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // DTOs, views and entities are classes only to carry decorators. A literal is as good as one.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-misused-spread': 'off',
    },
  },
  { files: ['test/browser/**'], languageOptions: { globals: globals.browser } },
  ...importsOf('{apps,migrations,seeds}'),
  ...libraries.flatMap((library) => importsOf(`libs/${library}`, library)),
);
