import js from '@eslint/js';
import { readdirSync } from 'node:fs';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `libs`, from the top down. A library may import from its own layer and below. */
const LAYERS = [
  'channels',
  'orchestration',
  'agents',
  'knowledge',
  'ai',
  'integrations',
  'tenancy',
  'platform',
];

const unplaced = readdirSync(new URL('libs', import.meta.url)).find(
  (name) => !LAYERS.includes(name),
);
if (unplaced) throw new Error(`libs/${unplaced} is not a layer. Move it into one.`);

const ACROSS_WORKSPACES = {
  name: '#platform/database',
  importNames: ['AcrossWorkspaces'],
  message: 'Work across workspaces belongs in a file named *.across-workspaces.ts.',
};
const FASTIFY = {
  name: 'fastify',
  message: 'Only controllers, guards, hooks and decorators know Fastify. Pass plain values.',
};

function importRule(layer, restricted) {
  const above = LAYERS.slice(0, Math.max(0, LAYERS.indexOf(layer)));
  const paths = [
    { name: '@nestjs/common', importNames: ['forwardRef'], message: 'Use a Registry instead.' },
    ...restricted,
  ];
  const patterns = [
    { regex: '^\\.\\./.*\\bsrc/', message: "Import another library as '#layer/name'." },
    ...above.map((name) => ({ regex: `^#${name}/`, message: 'Imports point down only.' })),
  ];
  return { 'no-restricted-imports': ['error', { paths, patterns }] };
}

function importsOf(folder, layer) {
  return [
    { files: [`${folder}/**/*.ts`], rules: importRule(layer, [ACROSS_WORKSPACES, FASTIFY]) },
    { files: [`${folder}/**/*.across-workspaces.ts`], rules: importRule(layer, [FASTIFY]) },
    {
      files: [`${folder}/**/*.{controller,guard,hook,decorator}.ts`],
      rules: importRule(layer, [ACROSS_WORKSPACES]),
    },
  ];
}

export default defineConfig(
  { ignores: ['dist', '.galley', 'apps/console/src/api/schema.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['{apps,libs,migrations,seeds}/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'AbortSignal', property: 'timeout', message: 'Use the class Timeout.' },
      ],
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
  ...LAYERS.flatMap((layer) => importsOf(`libs/${layer}`, layer)),
  { files: ['libs/platform/http/**/*.ts'], rules: importRule('platform', [ACROSS_WORKSPACES]) },
);
