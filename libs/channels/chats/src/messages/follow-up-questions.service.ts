import { Injectable } from '@nestjs/common';
import type { Agent } from '#agents/agents';
import { ModelError, ModelsService, OFFLINE, type UsageMeter } from '#ai/models';
import { PromptResolver } from '#ai/prompts';
import { ApiError } from '#platform/http';
import { findJsonInText } from '#platform/json';
import { Logger } from '#platform/observability';
import { Timeout } from '#platform/timeout';

const MAX_QUESTIONS = 3;
const READ_CHARACTERS = 4000;
const TIMEOUT_MILLISECONDS = 20_000;

/** Suggests follow-up questions. A failure gives none, and does not fail the answer. */
@Injectable()
export class FollowUpQuestionsService {
  constructor(
    private readonly models: ModelsService,
    private readonly prompts: PromptResolver,
    private readonly logger: Logger,
  ) {}

  async suggest(
    question: string,
    answer: string,
    { modelConfig }: Agent,
    call: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<string[]> {
    if ((await this.models.resolveModelName(modelConfig)) === OFFLINE) return [];
    const start = (text: string): string => text.slice(0, READ_CHARACTERS).toWellFormed();
    const messages = [
      { role: 'system', content: (await this.prompts.render('follow-up-questions')).text },
      { role: 'user', content: `Question: ${start(question)}\n\nAnswer: ${start(answer)}` },
    ] as const;
    using timeout = new Timeout(TIMEOUT_MILLISECONDS, { parent: call.signal });
    try {
      const { signal } = timeout;
      const { text } = await this.models.complete(modelConfig, { messages }, { ...call, signal });
      const found = findJsonInText(text);
      return (Array.isArray(found) ? found : [])
        .filter((item): item is string => typeof item === 'string' && item.trim() !== '')
        .slice(0, MAX_QUESTIONS);
    } catch (err) {
      call.signal.throwIfAborted();
      if (!(err instanceof ModelError || err instanceof ApiError || timeout.expired)) throw err;
      this.logger.warn({ err }, 'cannot write follow-up questions');
      return [];
    }
  }
}
