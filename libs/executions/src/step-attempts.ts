import { Injectable } from '@nestjs/common';
import { performance } from 'node:perf_hooks';
import { AgentRoster, AgentRuntime } from '#agents';
import { ApiError } from '#http';
import { ModelError, type UsageMeter } from '#models';
import type { PlannedStep, RecipePlan } from '#recipes';
import { type Attempt, BAD_ANSWERS } from './plan/attempt-outcome.js';
import { acceptedOutput, MAX_OUTPUT_CHARACTERS } from './plan/outputs.js';
import { contextOf, promptOf } from './plan/prompt.js';
import { type Run, type StepContent, StepFailure } from './plan/run.js';

/** Timers can fire a little early, and a step must not time out before its run's time is up. */
const TIMER_SLACK_MILLISECONDS = 2;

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
  return { code: error.code, message: error.message };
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
    { limitMs, signal, meter }: { limitMs: number; signal: AbortSignal; meter: UsageMeter },
  ): Promise<Attempt> {
    const startedAt = performance.now();
    const call = new AbortController();
    const abort = (): void => call.abort(signal.reason);
    const timer = setTimeout(() => {
      const message = `The step timed out after ${Math.round(limitMs / 100) / 10} s.`;
      call.abort(new ModelError('timeout', message, { transient: true }));
    }, limitMs + TIMER_SLACK_MILLISECONDS);
    signal.addEventListener('abort', abort);

    let content: StepContent = {};
    let outcome: Pick<Attempt, 'truncated' | 'failure'> = {};
    try {
      signal.throwIfAborted();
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
      const agent = await this.roster.requireActive(step.settings.agent_id);
      const answer = await this.runtime.answer(agent, task, { signal: call.signal, meter });
      const { text, model, toolUses: tool_calls, sources, truncated } = answer;
      // A refused answer is kept too: it is what the recipe's author needs to see.
      content = {
        prompt,
        output: text.slice(0, MAX_OUTPUT_CHARACTERS),
        model,
        tool_calls,
        sources,
      };
      outcome = { truncated };
      content = { ...content, output: acceptedOutput(answer, step) };
    } catch (error) {
      outcome = { ...outcome, failure: failureOf(error) };
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
    return {
      ...outcome,
      content,
      usage: meter.total,
      durationMs: Math.round(performance.now() - startedAt),
    };
  }
}
