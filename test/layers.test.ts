import { ESLint } from 'eslint';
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
  ['libs/recipes/src/a.ts', 'Agents', '#agents', false],
  ['libs/agents/src/a.ts', 'Recipes', '#recipes', true],
  ['libs/recipes/src/a.ts', 'Agents', '../../agents/src/agents.js', true],
  ['libs/recipes/src/a.ts', 'forwardRef', '@nestjs/common', true],
  ['libs/recipes/src/a.ts', 'AcrossWorkspaces', '#database', true],
  ['libs/recipes/src/a.across-workspaces.ts', 'AcrossWorkspaces', '#database', false],
])('%s taking %s from %s is refused: %s', async (filePath, name, source, refused) => {
  expect(await isRefused(filePath, name, source)).toBe(refused);
});
