import { findJsonInText, valueAt } from '#platform/json';
import type { PromptResolver } from '../registry/prompt-resolver.service.js';
import { AGENT_NAME, type Variables } from '../variables.js';
import type { EvaluationJournal } from './evaluation-journal.js';
import { MAX_CASE_CHARACTERS } from './evaluation.dto.js';
import { type EvaluationCase, EvaluationError } from './evaluation.js';

const COUNT = 6;

function caseIn(written: unknown, declared: Variables): EvaluationCase[] {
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
  registry: PromptResolver,
  journal: EvaluationJournal,
): Promise<EvaluationCase[]> {
  return journal.runOnce('cases', async () => {
    const { text } = await registry.render('test-case-writer', { count: String(COUNT) });
    const request = JSON.stringify({ system_prompt: content, variables: declared });
    const answer = findJsonInText(
      await journal.callModel(text, `Write cases for this:\n${request}`),
    );
    const written = Array.isArray(answer) ? answer : valueAt(answer, ['cases']);
    const cases = Array.isArray(written) ? written.flatMap((one) => caseIn(one, declared)) : [];
    if (cases.length > 0) return cases.slice(0, COUNT);
    throw new EvaluationError('The model wrote no usable case. Give cases of your own.');
  });
}
