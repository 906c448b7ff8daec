import { jsonIn, valueAt } from '#platform/json';
import type { PromptRegistry } from '../../registry/prompt-registry.js';
import { EvaluationFailure } from '../evaluation.js';
import type { Progress } from '../progress.js';
import {
  type Checks,
  checksIn,
  type Exchange,
  type GradedCase,
  type Grades,
  gradesIn,
  type Judge,
} from './judge.js';

/** The operator's default model, under prompts from the registry. */
export class ModelJudge implements Judge {
  constructor(
    private readonly registry: PromptRegistry,
    private readonly progress: Progress,
  ) {}

  async grade(exchange: Exchange): Promise<Grades> {
    return gradesIn(await this.ask('quality-assessor', 'Grade this', exchange));
  }

  async check(content: string): Promise<Checks> {
    return checksIn(await this.ask('safety-assessor', 'Check this', { system_prompt: content }));
  }

  rewrite(content: string, lessons: readonly GradedCase[]): Promise<string> {
    return this.progress.once('rewrite', async () => {
      const answer = await this.ask('prompt-optimizer', 'Improve this', {
        system_prompt: content,
        cases: lessons,
      });
      const rewrite = valueAt(answer, ['system_prompt']);
      if (typeof rewrite === 'string') return rewrite;
      throw new EvaluationFailure("The model's rewrite is unreadable: it has no system_prompt.");
    });
  }

  /** The subject goes as JSON, so that text in it cannot pose as the end of it. */
  private async ask(slug: string, task: string, subject: object): Promise<unknown> {
    const { text } = await this.registry.fill(slug);
    return jsonIn(await this.progress.ask(text, `${task}:\n${JSON.stringify(subject)}`));
  }
}
