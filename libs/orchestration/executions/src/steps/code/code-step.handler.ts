import { Injectable } from '@nestjs/common';
import { parseJson, stringifyJson } from '#platform/json';
import { CodeError, CodeSandbox } from '#platform/sandbox';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { StepError } from '../../engine/plan/run-state.js';
import { StepContext, type StepHandler } from '../step-handler.js';

/** Runs a tenant's JavaScript in the sandbox. */
@Injectable()
export class CodeStepHandler implements StepHandler<'code'> {
  readonly kind = 'code';

  constructor(private readonly sandbox: CodeSandbox) {}

  prepare(context: StepContext<'code'>): () => Promise<StepOutcome> {
    const inputJson = stringifyJson(context.recordInput(context.fillJson(context.step.input)));
    return async () => {
      using timeout = context.startTimeout();
      try {
        const { code } = context.step.settings;
        const { outputJson = 'null', logs } = await this.sandbox.run({
          code,
          inputJson,
          signal: timeout.signal,
        });
        context.record({ logs });
        return context.complete(parseJson(outputJson));
      } catch (error) {
        if (!(error instanceof CodeError)) throw error;
        context.record({ logs: error.logs });
        throw new StepError(error.code, error.message);
      }
    };
  }
}
