import { Injectable } from '@nestjs/common';
import { AgentRuntime, runTool, sendAtMostOnce } from '#agents/agents';
import { ToolCallError, ToolCatalogService, type ToolResult, ToolSession } from '#agents/tools';
import { ApiError } from '#platform/http';
import { isRecord, tryParseJson } from '#platform/json';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { StepError } from '../../engine/plan/run-state.js';
import { StepContext, type StepHandler } from '../step-handler.js';

const CALL = 'call';

/** Calls one tool, with no model in between. */
@Injectable()
export class ToolStepHandler implements StepHandler<'tool'> {
  readonly kind = 'tool';

  constructor(
    private readonly catalog: ToolCatalogService,
    private readonly runtime: AgentRuntime,
  ) {}

  prepare(context: StepContext<'tool'>): () => Promise<StepOutcome> {
    const args = context.recordInput(context.fillJson(context.step.input));
    if (!isRecord(args)) throw new StepError('invalid_value', 'Its arguments are not an object.');
    return async () => {
      const session = new ToolSession();
      try {
        const { content, sources } = await this.call(context, args, session);
        context.record({ sources });
        return context.complete(
          /^\s*[[{]/.test(content) ? (tryParseJson(content) ?? content) : content,
        );
      } catch (error) {
        const isToolsOwn =
          error instanceof ApiError &&
          !(error instanceof ToolCallError) &&
          error.code === 'invalid_request';
        throw isToolsOwn
          ? new StepError('tool_error', error.message.slice(0, 2000).toWellFormed())
          : error;
      } finally {
        void session.close();
      }
    };
  }

  private async call(
    context: StepContext<'tool'>,
    args: Record<string, unknown>,
    session: ToolSession,
  ): Promise<ToolResult> {
    const { tool: name, at_most_once } = context.step.settings;
    const { journal, approvals, limitMs } = context.resources;
    const tool = await this.catalog.resolveOneTool(name, session);
    using timeout = context.startTimeout();
    const { signal } = timeout;
    const send = (): Promise<ToolResult> =>
      runTool(tool, args, {
        signal,
        idempotencyKey: journal.idempotencyKeyOf(CALL),
        askAgent: (agentId, input) =>
          this.runtime.askAgent(agentId, input, {
            signal,
            limitMs,
            journal,
            approvals,
            meter: journal.meter,
          }),
      });
    return await (at_most_once && !name.startsWith('agent:')
      ? sendAtMostOnce(journal, CALL, send)
      : send());
  }
}
