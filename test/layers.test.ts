import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import typescript from 'typescript-eslint';
import { expect, it } from 'vitest';

const eslint = new ESLint({ overrideConfig: typescript.configs.disableTypeChecked });

async function isRefused(filePath, name, source) {
  const [{ messages }] = await eslint.lintText(`export { ${name} } from '${source}';`, {
    filePath,
  });
  return messages.some(({ ruleId }) => ruleId === 'no-restricted-imports');
}

it.each([
  ['libs/orchestration/recipes/src/a.ts', 'Agents', '#agents/agents', false],
  ['libs/agents/agents/src/a.ts', 'Recipes', '#orchestration/recipes', true],
  ['libs/orchestration/recipes/src/a.ts', 'Agents', '../../../agents/agents/src/agents.js', true],
  ['libs/orchestration/recipes/src/a.ts', 'forwardRef', '@nestjs/common', true],
  ['libs/orchestration/recipes/src/a.ts', 'AcrossWorkspaces', '#platform/database', true],
  [
    'libs/orchestration/recipes/src/a.across-workspaces.ts',
    'AcrossWorkspaces',
    '#platform/database',
    false,
  ],
  ['libs/orchestration/recipes/src/a.service.ts', 'FastifyReply', 'fastify', true],
  ['libs/orchestration/recipes/src/a.controller.ts', 'FastifyReply', 'fastify', false],
])('%s taking %s from %s is refused: %s', async (filePath, name, source, refused) => {
  expect(await isRefused(filePath, name, source)).toBe(refused);
});

/** Imports of types count too, which the linter's plugins for circles leave out. */
function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
  return importedFiles.flatMap(({ fileName }) => {
    if (fileName.startsWith('#')) return join('libs', fileName.slice(1), 'src/index.ts');
    return fileName.startsWith('.') ? join(dirname(file), fileName.replace(/js$/, 'ts')) : [];
  });
}

function circlesAmong(files, neighboursOf) {
  const circles = [];
  const visited = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push(trail.slice(trail.indexOf(file)));
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of neighboursOf(file)) visit(next, [...trail, file]);
  };
  for (const file of files) visit(file, []);
  return circles;
}

it('has no circle of imports, within a library or between libraries', () => {
  const sources = readdirSync('libs', { recursive: true })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .map((file) => join('libs', file));

  expect(circlesAmong(['a'], (file) => ({ a: ['b'], b: ['c'], c: ['b'] })[file])).toEqual([
    ['b', 'c'],
  ]);
  expect(circlesAmong(sources, importsOf)).toEqual([]);
});
