import { Injectable } from '@nestjs/common';
import { AgentToolResolver, type Tool, type ToolResult, ToolSession } from '#agents/tools';
import {
  type ChatMessage,
  estimatePromptTokens,
  ModelError,
  ModelsService,
  rethrowAsApiError,
} from '#ai/models';
import { ApiError } from '#platform/http';
import { shareMainThread } from '#platform/semaphore';
import { Timeout } from '#platform/timeout';
import { withDefaults } from '../agent-config.dto.js';
import { AgentLookupService } from '../agent-lookup.service.js';
import type { Agent } from '../agent.entity.js';
import { nestedJournal } from '../journal/call-journal.js';
import { PersonaService } from '../persona.service.js';
import { AgentAbortService } from './agent-abort.service.js';
import { AnswerLimits } from './answer-limits.js';
import { fitHistory } from './fit-history.js';
import { messagesToRestateAsJson } from './restate-as-json.js';
import type { AgentAnswer, AgentCall, AgentTask } from './task.js';
import { ToolLoop } from './tool-loop.js';

const DEFAULT_SECONDS = 300;
/** Timers can fire slightly early, and a step must not time out before its run's time is up. */
const TIMER_SLACK_MILLISECONDS = 2;
/** The rest is for the answer, for tools' results, and for the error of an estimate. */
const SHARE_OF_WINDOW = 0.75;

/** The shorter of the agent's own time limit and the caller's. */
function timeoutFor(ownSeconds: number | null, { signal, limitMs }: AgentCall): Timeout {
  const ownMs = (ownSeconds ?? (limitMs === undefined ? DEFAULT_SECONDS : Infinity)) * 1000;
  const milliseconds = Math.min(ownMs, limitMs ?? Infinity);
  const reason = (): Error => {
    const message = `The agent timed out after ${Math.round(milliseconds / 100) / 10} s.`;
    return new ModelError('timeout', message, { transient: true });
  };
  return new Timeout(milliseconds + TIMER_SLACK_MILLISECONDS, { parent: signal, reason });
}

/** Runs an agent on a task, within its limits of time, tool rounds and tokens. */
@Injectable()
export class AgentRuntime {
  constructor(
    private readonly models: ModelsService,
    private readonly toolResolver: AgentToolResolver,
    private readonly agentLookup: AgentLookupService,
    private readonly interruptions: AgentAbortService,
    private readonly personas: PersonaService,
  ) {}

  /** Throws `ModelError`, `ApiError`, or the reason of the call's `signal`. */
  async answer(
    agent: Agent,
    task: AgentTask,
    call: AgentCall,
    parentLimits?: AnswerLimits,
  ): Promise<AgentAnswer> {
    call.signal.throwIfAborted();
    const limits = withDefaults(agent.config).resource_limits;
    using timeout = timeoutFor(limits.timeout_seconds, call);
    const { signal } = timeout;
    const stopListening = this.interruptions.onAbort(agent.id, () =>
      timeout.abort(new ApiError('invalid_state', `The agent "${agent.name}" was stopped.`)),
    );
    const documentFilters = [...(call.documentFilters ?? []), agent.config.document_filter ?? {}];
    const session = new ToolSession(documentFilters);
    try {
      const { instructions, tools } = await this.toolResolver.resolve(agent, session, task.tools);
      const answerLimits = new AnswerLimits(limits.max_total_tokens, parentLimits);
      const { meter, pool } = call;
      const { responseSchema, clientTools = [], extra } = task;
      const isClientTool = (name: string): boolean =>
        clientTools.some((tool) => tool.name === name);
      const offered = [...tools.filter(({ name }) => !isClientTool(name)), ...clientTools];
      const persona = await this.personas.resolveSystemPrompt(agent);
      const opening = await this.buildInitialMessages(
        agent,
        [persona.text, ...instructions],
        tools,
        task,
      );
      const answer = await new ToolLoop([...opening], {
        tools,
        ...call,
        signal,
        answerLimits,
        isClientTool: (called) => isClientTool(called.function.name),
        maxRounds: limits.max_tool_rounds,
        approvalTimeoutSeconds: agent.toolRules.approval_timeout_seconds ?? undefined,
        complete: ({ isFirst, ...request }, onText) =>
          this.models.complete(
            agent.modelConfig,
            {
              tools: offered,
              ...request,
              responseSchema,
              extra: isFirst ? extra : { ...extra, tool_choice: undefined },
            },
            { signal, meter, pool, onText },
          ),
        askAgent: (agentId, input, key) =>
          this.askOtherAgent(
            agentId,
            input,
            key,
            { ...call, signal, documentFilters },
            answerLimits,
          ),
      }).run();
      const again =
        offered.length > 0
          ? await shareMainThread(() => messagesToRestateAsJson(answer, responseSchema))
          : [];
      if (again.length === 0) return { systemPrompt: persona.use, ...answer };
      answerLimits.requireTokensLeft();
      const { text, truncated } = await this.models.complete(
        agent.modelConfig,
        { messages: [...opening, ...again], responseSchema },
        { signal, meter, pool },
      );
      return { systemPrompt: persona.use, ...answer, text, truncated };
    } finally {
      stopListening();
      // The answer does not wait for MCP sessions to close.
      void session.close();
    }
  }

  private async buildInitialMessages(
    agent: Agent,
    standing: readonly (string | undefined)[],
    tools: readonly Tool[],
    task: AgentTask,
  ): Promise<ChatMessage[]> {
    const content = [...standing, ...task.instructions].filter(Boolean).join('\n\n');
    const system: ChatMessage[] = content ? [{ role: 'system', content }] : [];
    if (!task.history?.length) return [...system, ...task.messages];
    const { max_tokens = 0 } = agent.modelConfig;
    const window = await this.models.resolveContextWindow(agent.modelConfig);
    const taken = estimatePromptTokens({ messages: [...system, ...task.messages], tools });
    const room = Math.min(window * SHARE_OF_WINDOW, window - max_tokens) - taken;
    return [...system, ...fitHistory(task.history, room), ...task.messages];
  }

  /** Lets a caller that is no agent use the tool `agent:<id>`. */
  askAgent(agentId: number, input: string, call: AgentCall): Promise<ToolResult> {
    return this.askOtherAgent(agentId, input, 'ask', call, new AnswerLimits(null));
  }

  private async askOtherAgent(
    agentId: number,
    input: string,
    key: string,
    { signal, meter, pool, limitMs, journal, approvals, documentFilters }: AgentCall,
    parentLimits: AnswerLimits,
  ): Promise<ToolResult> {
    parentLimits.countDelegation();
    const agent = await this.agentLookup.requireActive(agentId);
    const task = { instructions: [], messages: [{ role: 'user', content: input }] } as const;
    const call: AgentCall = {
      signal,
      pool,
      limitMs,
      documentFilters,
      meter: meter.forAgent(agentId),
      journal: journal && nestedJournal(journal, key),
      approvals: approvals && {
        ask: (inner, request) => approvals.ask(`${key}/${inner}`, request),
      },
    };
    const { text, sources } = await this.answer(agent, task, call, parentLimits).catch(
      (error: unknown) => {
        // Told of this, the asking model might ask again, and the call would be made twice.
        if (error instanceof ModelError && error.code === 'outcome_unknown') throw error;
        return rethrowAsApiError(error);
      },
    );
    return { content: text, sources };
  }
}
