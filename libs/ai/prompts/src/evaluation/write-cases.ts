import { jsonIn, valueAt } from '#platform/json';
import type { PromptRegistry } from '../registry/prompt-registry.js';
import { AGENT_NAME, type Variables } from '../variables.js';
import { MAX_CASE_CHARACTERS } from './evaluation.dto.js';
import { type Case, EvaluationFailure } from './evaluation.js';
import type { Progress } from './progress.js';

const COUNT = 6;

function caseIn(written: unknown, declared: Variables): Case[] {
  const input = valueAt(written, ['input']);
  if (typeof input !== 'string' || input.trim() === '') return [];
  const variables: [string, string][] = [];
  for (const name of Object.keys(declared)) {
    const value = valueAt(written, ['variables', name]);
    if (value === undefined && name !== AGENT_NAME) return [];
    if (value === undefined) continue;
    variables.push([name, typeof value === 'string' ? value : JSON.stringify(value)]);
  }
  return [
    {
      input: input.slice(0, MAX_CASE_CHARACTERS).toWellFormed(),
      variables: Object.fromEntries(variables),
    },
  ];
}

/** For a run that has neither cases nor conversations. */
export function writeCases(
  content: string,
  declared: Variables,
  registry: PromptRegistry,
  progress: Progress,
): Promise<Case[]> {
  return progress.once('cases', async () => {
    const { text } = await registry.fill('test-case-writer', { count: String(COUNT) });
    const request = JSON.stringify({ system_prompt: content, variables: declared });
    const answer = jsonIn(await progress.ask(text, `Write cases for this:\n${request}`));
    const written = Array.isArray(answer) ? answer : valueAt(answer, ['cases']);
    const cases = Array.isArray(written) ? written.flatMap((one) => caseIn(one, declared)) : [];
    if (cases.length > 0) return cases.slice(0, COUNT);
    throw new EvaluationFailure('The model wrote no usable case. Give cases of your own.');
  });
}
