import { findJsonInText, valueAt } from '#platform/json';
import type { PromptResolver } from '../../registry/prompt-resolver.service.js';
import type { EvaluationJournal } from '../evaluation-journal.js';
import { EvaluationError } from '../evaluation.js';
import {
  type Checks,
  type GradedCase,
  type Grades,
  type GradingInput,
  type Judge,
  parseGrades,
  parseSafetyChecks,
} from './judge.js';

/** A judge that uses the operator's default model. */
export class ModelJudge implements Judge {
  constructor(
    private readonly registry: PromptResolver,
    private readonly journal: EvaluationJournal,
  ) {}

  async grade(exchange: GradingInput): Promise<Grades> {
    return parseGrades(await this.askModel('quality-assessor', 'Grade this', exchange));
  }

  async checkSafety(content: string): Promise<Checks> {
    return parseSafetyChecks(
      await this.askModel('safety-assessor', 'Check this', { system_prompt: content }),
    );
  }

  rewritePrompt(content: string, lessons: readonly GradedCase[]): Promise<string> {
    return this.journal.runOnce('rewrite', async () => {
      const answer = await this.askModel('prompt-optimizer', 'Improve this', {
        system_prompt: content,
        cases: lessons,
      });
      const rewrite = valueAt(answer, ['system_prompt']);
      if (typeof rewrite === 'string') return rewrite;
      throw new EvaluationError("The model's rewrite is unreadable: it has no system_prompt.");
    });
  }

  /** The subject is sent as JSON, so that text inside it cannot pose as its end. */
  private async askModel(slug: string, task: string, subject: object): Promise<unknown> {
    const { text } = await this.registry.render(slug);
    return findJsonInText(
      await this.journal.callModel(text, `${task}:\n${JSON.stringify(subject)}`),
    );
  }
}
