import { AGENT_NAME, fillVariables } from '../variables.js';
import type { EvaluationJournal } from './evaluation-journal.js';
import type { EvaluationCase } from './evaluation.js';
import {
  type Grade,
  type GradedCase,
  type Grades,
  type Judge,
  METRICS,
  PASS_MARK,
} from './judges/judge.js';

export interface Assessment {
  readonly overall: number;
  readonly metrics: Grades;
  readonly cases: GradedCase[];
}

function meanOf(grades: readonly Grade[]): number {
  const sum = grades.reduce((total, { score }) => total + score, 0);
  return Math.round((sum / grades.length) * 1000) / 1000;
}

/** The mean, with the reason of the worst case, since that is the one to act on. */
function summaryOf(grades: readonly Grade[]): Grade {
  const score = meanOf(grades);
  const { reason } = grades.reduce((worst, next) => (next.score < worst.score ? next : worst));
  return { score, passed: score >= PASS_MARK, reason };
}

/**
 * Answers each case under the prompt, and grades the answers. `stage` names these calls in the
 * journal.
 */
export async function assess(
  content: string,
  cases: readonly EvaluationCase[],
  stage: string,
  judge: Judge,
  journal: EvaluationJournal,
): Promise<Assessment> {
  const graded: GradedCase[] = [];
  for (const [index, { input, expected_output, variables, ...given }] of cases.entries()) {
    const instructions = fillVariables(content, { [AGENT_NAME]: 'Assistant', ...variables });
    const output =
      given.output ??
      (await journal.runOnce(`${stage} ${index} answer`, () =>
        journal.callModel(instructions, input),
      ));
    const metrics = await journal.runOnce(`${stage} ${index} grades`, () =>
      judge.grade({ instructions, input, output, expected_output }),
    );
    graded.push({ input, output, expected_output, metrics });
  }
  const metrics = Object.fromEntries(
    METRICS.map((name) => [name, summaryOf(graded.map((one) => one.metrics[name]))]),
  ) as Grades;
  return { overall: meanOf(Object.values(metrics)), metrics, cases: graded };
}
