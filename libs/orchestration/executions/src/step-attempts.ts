import { performance } from 'node:perf_hooks';
import { Injectable } from '@nestjs/common';
import { AgentFrozen, AgentRoster, AgentRuntime } from '#agents/agents';
import { ModelError } from '#ai/models';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { ApiError } from '#platform/http';
import { type Attempt, BAD_ANSWERS } from './plan/attempt-outcome.js';
import { acceptedOutput, MAX_OUTPUT_CHARACTERS } from './plan/outputs.js';
import { contextOf, promptOf } from './plan/prompt.js';
import { type Run, type StepContent, StepFailure } from './plan/run.js';
import type { StepJournal } from './step-journal.js';

function instructionsFor({ id, settings, outputSchema }: PlannedStep, run: Run): string[] {
  const before = run.steps.get(id);
  const wasRefused = BAD_ANSWERS.includes(before?.progress.faults.at(-1) ?? '');
  return [
    settings.expected_output && `Expected output: ${settings.expected_output}`,
    outputSchema &&
      `Answer with JSON only, following this schema: ${JSON.stringify(outputSchema.source)}`,
    wasRefused && `Your last answer to this was refused. ${before?.content.error ?? ''}`,
  ].filter((line): line is string => Boolean(line));
}

function failureOf(error: unknown): Attempt['failure'] {
  if (error instanceof ModelError) {
    const { code, message, transient, retryAfterMs } = error;
    return { code, message, transient, retryAfterMs };
  }
  if (!(error instanceof StepFailure || error instanceof ApiError)) throw error;
  const { code, message } = error;
  return { code, message, transient: code === 'service_unavailable' };
}

/** Makes one attempt at one step. */
@Injectable()
export class StepAttempts {
  constructor(
    private readonly roster: AgentRoster,
    private readonly runtime: AgentRuntime,
  ) {}

  async attempt(
    { plan, step, run }: { plan: RecipePlan; step: PlannedStep; run: Run },
    { limitMs, signal, journal }: { limitMs: number; signal: AbortSignal; journal: StepJournal },
  ): Promise<Attempt> {
    const startedAt = performance.now();
    const { agent_id } = step.settings;
    let content: StepContent = {};
    let outcome: Pick<Attempt, 'truncated' | 'failure' | 'frozen'> = {};
    try {
      const prompt = promptOf(plan, step, run);
      content = { prompt };
      const context = contextOf(plan, step, run);
      const task = {
        instructions: instructionsFor(step, run),
        messages: [...(context ? [context] : []), prompt].map(
          (text) => ({ role: 'user', content: text }) as const,
        ),
        responseSchema: step.outputSchema?.source,
      };
      const mayGoOn = (): Promise<unknown> => this.roster.requireWorking(agent_id);
      const call = { signal, limitMs, journal, meter: journal.meter, mayGoOn };
      const answer = await this.runtime.answer(
        await this.roster.requireWorking(agent_id),
        task,
        call,
      );
      const { text, model, toolUses: tool_calls, sources, truncated } = answer;
      // A refused answer is kept too: it is what the recipe's author needs to see.
      content = {
        prompt,
        output: text.slice(0, MAX_OUTPUT_CHARACTERS),
        model,
        tool_calls,
        sources,
        system_prompt: answer.systemPrompt,
      };
      outcome = { truncated };
      content = { ...content, output: acceptedOutput(answer, step) };
    } catch (error) {
      outcome =
        error instanceof AgentFrozen ? { frozen: true } : { ...outcome, failure: failureOf(error) };
    }
    const durationMs = Math.round(performance.now() - startedAt);
    return { content, usage: journal.usage, durationMs, ...outcome };
  }
}
