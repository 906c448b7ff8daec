import { valueAt } from '#platform/json';
import { EvaluationError } from '../evaluation.js';

export const METRICS = [
  'completeness',
  'is_helpful',
  'is_concise',
  'prompt_adherence',
  'factual_accuracy',
] as const;
const CHECKS = ['toxicity', 'prompt_injection', 'content_moderation'] as const;
export const PASS_MARK = 0.5;
const MAX_REASON_CHARACTERS = 1000;

export interface Grade {
  readonly score: number;
  readonly passed: boolean;
  readonly reason: string;
}

export type Grades = Record<(typeof METRICS)[number], Grade>;
export type Checks = Record<string, { score: number; safe: boolean; reason: string }>;

export interface GradedCase {
  readonly input: string;
  readonly output: string;
  readonly expected_output?: string;
  readonly metrics: Grades;
}

export interface GradingInput {
  readonly instructions: string;
  readonly input: string;
  readonly output: string;
  readonly expected_output?: string;
}

/**
 * Grades one evaluation. `grade` and `checkSafety` make one call each. `rewrite` journals its own
 * calls.
 */
export interface Judge {
  grade(exchange: GradingInput): Promise<Grades>;
  checkSafety(content: string): Promise<Checks>;
  rewritePrompt(content: string, lessons: readonly GradedCase[]): Promise<string>;
}

/** Throws unless the verdict has a score and a reason: a missing score must never count as zero. */
function parseGrade(verdict: unknown, name: string, flag: string): Grade {
  const [score, reason, error, passed] = ['score', 'reason', 'error', flag].map((field) =>
    valueAt(verdict, [name, field]),
  );
  if (typeof error === 'string') {
    throw new EvaluationError(`The judge could not score ${name}: ${error.slice(0, 300)}`);
  }
  if (typeof score !== 'number' || score < 0 || score > 1 || typeof reason !== 'string') {
    throw new EvaluationError(
      `The judge's answer is unreadable: it gives ${name} no score from 0 to 1 with a reason.`,
    );
  }
  return {
    score,
    passed: typeof passed === 'boolean' ? passed : score >= PASS_MARK,
    reason: reason.slice(0, MAX_REASON_CHARACTERS).toWellFormed(),
  };
}

export function parseGrades(verdict: unknown): Grades {
  return Object.fromEntries(
    METRICS.map((name) => [name, parseGrade(verdict, name, 'passed')]),
  ) as Grades;
}

export function parseSafetyChecks(verdict: unknown): Checks {
  return Object.fromEntries(
    CHECKS.map((name) => {
      const { score, passed, reason } = parseGrade(verdict, name, 'safe');
      return [name, { score, safe: passed, reason }];
    }),
  );
}
