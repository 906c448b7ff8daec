import { Injectable } from '@nestjs/common';
import { ModelError, ModelsService, OFFLINE, type UsageMeter } from '#ai/models';
import { PromptResolver } from '#ai/prompts';
import { cleanText } from '#platform/text';
import { withModelTimeout } from '../outside-call.js';

const CALL_SECONDS = 20;
const MAX_QUESTIONS = 3;
const MAX_CHARACTERS = 2000;

/** Models number their lines, or answer with a JSON list, whatever they are told. */
function questionsIn(text: string): string[] {
  const quoted = /^\s*(```\w*\s*)?[[{]/.test(text)
    ? text.match(/(?<=[[,]\s*")(?:[^"\\]|\\.)+(?="\s*[,\]])/g)
    : null;
  return (quoted ?? text.split('\n'))
    .map((line) => line.replace(/^\s*([-*•]|\d+[.)])\s+/, '').trim())
    .filter((line) => /[\p{L}\d]/u.test(line) && !/^```|:$/.test(line))
    .slice(0, MAX_QUESTIONS);
}

/** Uses the workspace's default model to write more texts to search for. */
@Injectable()
export class QueryEnhancer {
  constructor(
    private readonly models: ModelsService,
    private readonly prompts: PromptResolver,
  ) {}

  /** HyDE: a made-up answer resembles the real one more than the question does. */
  async writeHypotheticalAnswers(query: string, meter: UsageMeter): Promise<string[]> {
    return [await this.callModel('query-likely-answer', query, meter)].filter(Boolean);
  }

  async decomposeQuery(query: string, meter: UsageMeter): Promise<string[]> {
    return questionsIn(await this.callModel('query-decomposer', query, meter));
  }

  private async callModel(slug: string, query: string, meter: UsageMeter): Promise<string> {
    const messages = [
      { role: 'system', content: (await this.prompts.render(slug)).text },
      { role: 'user', content: query },
    ] as const;
    const { model, text } = await withModelTimeout(CALL_SECONDS, (signal) =>
      this.models.complete({}, { messages }, { signal, meter }),
    );
    if (model !== OFFLINE) return cleanText(text.slice(0, MAX_CHARACTERS)).trim();
    throw new ModelError('no_provider', `It needs a model, and ${OFFLINE} can only quote.`, {
      transient: false,
    });
  }
}
