import { cleanText } from '#platform/text';
import { CONTENT } from '../prompt.dto.js';
import { findVariableNames } from '../variables.js';
import type { PromptVersionView } from '../versions/version.view.js';
import { assess } from './assess.js';
import type { EvaluationJournal } from './evaluation-journal.js';
import { type EvaluationCase, EvaluationError, type EvaluationOutcome } from './evaluation.js';
import type { Judge } from './judges/judge.js';

/**
 * Holds out every second input. Cases with the same input stay together, so the held-out ones are
 * unseen.
 */
function split(cases: readonly EvaluationCase[]): {
  seen: EvaluationCase[];
  heldOut: EvaluationCase[];
} {
  const inputs = [...new Set(cases.map(({ input }) => input))];
  const unanswered = cases.map(({ output, ...rest }) => ({
    ...rest,
    expected_output: rest.expected_output ?? output,
  }));
  return {
    seen: unanswered.filter(({ input }) => inputs.indexOf(input) % 2 === 0),
    heldOut: unanswered.filter(({ input }) => inputs.indexOf(input) % 2 === 1),
  };
}

function faultOf(rewrite: string, original: string): string | undefined {
  if (rewrite === original.trim()) return 'is the same text';
  if (rewrite.length > CONTENT.max) return `is longer than ${CONTENT.max} characters`;
  const [before, after] = [findVariableNames(original), findVariableNames(rewrite)];
  const lost = before.find((name) => !after.includes(name));
  if (lost) return `lost the variable {${lost}}`;
  const added = after.find((name) => !before.includes(name));
  return added && `added the variable {${added}}`;
}

/** Rewrites from half of the cases, and scores both texts on the other half. */
export async function optimize(
  { content, version_number }: PromptVersionView,
  cases: readonly EvaluationCase[],
  judge: Judge,
  journal: EvaluationJournal,
): Promise<EvaluationOutcome> {
  const { seen, heldOut } = split(cases);
  if (heldOut.length === 0) throw new EvaluationError('It needs two different cases. Give some.');
  const lessons = await assess(content, seen, 'seen', judge, journal);
  const rewrite = cleanText(await judge.rewritePrompt(content, lessons.cases)).trim();
  if (rewrite === '') throw new EvaluationError('The rewrite came back empty.');

  const fault = faultOf(rewrite, content);
  const before = await assess(content, heldOut, 'before', judge, journal);
  const after = fault ? undefined : await assess(rewrite, heldOut, 'after', judge, journal);
  const improved = after !== undefined && after.overall > before.overall;
  const verdict = after
    ? `scored ${after.overall} against version ${version_number}'s ${before.overall}, on cases that it had not seen`
    : String(fault);
  const scores = {
    improved,
    message: `${improved ? 'Saved as a draft' : 'No better version was found'}: the rewrite ${verdict}.`,
    initial_score: before.overall,
    final_score: after?.overall ?? null,
    initial_metrics: before.metrics,
    final_metrics: after?.metrics ?? null,
    seen_cases: seen.length,
    held_out_cases: heldOut.length,
    optimized_prompt: improved ? rewrite : null,
    draft_version_id: null,
  };
  const draft = { content: rewrite, change_note: `A rewrite that ${verdict}.` };
  return { scores, draft: improved ? draft : undefined };
}
