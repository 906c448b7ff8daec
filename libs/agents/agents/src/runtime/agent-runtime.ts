import { Injectable } from '@nestjs/common';
import { Outfitter, type Tool, type ToolResult, ToolSession } from '#agents/tools';
import {
  blameModel,
  type ChatMessage,
  contextWindowOf,
  estimatePromptTokens,
  ModelError,
  Models,
} from '#ai/models';
import { ApiError } from '#platform/http';
import { Timeout } from '#platform/timeout';
import { withDefaults } from '../agent-config.dto.js';
import { AgentRoster } from '../agent-roster.js';
import type { Agent } from '../agent.entity.js';
import { Personas } from '../personas.js';
import { Allowance } from './allowance.js';
import { fitHistory } from './fit-history.js';
import { Interruptions } from './interruptions.js';
import type { AgentAnswer, AgentCall, AgentTask } from './task.js';
import { ToolLoop } from './tool-loop.js';

const DEFAULT_SECONDS = 300;
/** Timers can fire a little early, and a step must not time out before its run's time is up. */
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

/** Has an agent answer, within its limits of time, rounds and tokens. */
@Injectable()
export class AgentRuntime {
  constructor(
    private readonly models: Models,
    private readonly outfitter: Outfitter,
    private readonly roster: AgentRoster,
    private readonly interruptions: Interruptions,
    private readonly personas: Personas,
  ) {}

  /** It throws `ModelError`, `ApiError`, or the reason of the call's `signal`. */
  async answer(
    agent: Agent,
    task: AgentTask,
    call: AgentCall,
    asker?: Allowance,
  ): Promise<AgentAnswer> {
    call.signal.throwIfAborted();
    const limits = withDefaults(agent.config).resource_limits;
    using timeout = timeoutFor(limits.timeout_seconds, call);
    const { signal } = timeout;
    const stopListening = this.interruptions.listen(agent.id, () =>
      timeout.abort(new ApiError('invalid_state', `The agent "${agent.name}" was stopped.`)),
    );
    const session = new ToolSession();
    try {
      const { instructions, tools } = await this.outfitter.outfit(agent, session, task.tools);
      const allowance = new Allowance(limits.max_total_tokens, asker);
      const { meter, pool } = call;
      const { responseSchema, callersTools = [], extra } = task;
      const isCallers = (name: string): boolean => callersTools.some((tool) => tool.name === name);
      const offered = [...tools.filter(({ name }) => !isCallers(name)), ...callersTools];
      const persona = await this.personas.textOf(agent);
      const opening = await this.opening(agent, [persona.text, ...instructions], tools, task);
      const answer = await new ToolLoop(opening, {
        ...call,
        tools,
        signal,
        allowance,
        isCallers: (called) => isCallers(called.function.name),
        maxRounds: limits.max_tool_rounds,
        complete: ({ isFirst, ...request }, onText) =>
          this.models.complete(
            agent.modelConfig,
            {
              ...request,
              tools: offered,
              responseSchema,
              extra: isFirst ? extra : { ...extra, tool_choice: undefined },
            },
            { signal, meter, pool, onText },
          ),
        askAgent: (agentId, input, key) =>
          this.ask(agentId, input, key, { ...call, signal }, allowance),
      }).run();
      return { ...answer, systemPrompt: persona.use };
    } finally {
      stopListening();
      // An answer does not wait for its servers' goodbyes.
      void session.close();
    }
  }

  private async opening(
    agent: Agent,
    standing: readonly (string | undefined)[],
    tools: readonly Tool[],
    task: AgentTask,
  ): Promise<ChatMessage[]> {
    const content = [...standing, ...task.instructions].filter(Boolean).join('\n\n');
    const system: ChatMessage[] = content ? [{ role: 'system', content }] : [];
    if (!task.history?.length) return [...system, ...task.messages];
    const { context_window, max_tokens = 0 } = agent.modelConfig;
    const window = context_window ?? contextWindowOf(await this.models.nameOf(agent.modelConfig));
    const taken = estimatePromptTokens({ messages: [...system, ...task.messages], tools });
    const room = Math.min(window * SHARE_OF_WINDOW, window - max_tokens) - taken;
    return [...system, ...fitHistory(task.history, room), ...task.messages];
  }

  private async ask(
    agentId: number,
    input: string,
    key: string,
    { signal, meter, pool, limitMs, journal }: AgentCall,
    asker: Allowance,
  ): Promise<ToolResult> {
    asker.ask();
    const agent = await this.roster.requireActive(agentId);
    const task = { instructions: [], messages: [{ role: 'user', content: input }] } as const;
    const call: AgentCall = {
      signal,
      pool,
      limitMs,
      meter: meter.of(agentId),
      journal: journal && {
        recall: (inner) => journal.recall(`${key}/${inner}`),
        keep: (inner, result) => journal.keep(`${key}/${inner}`, result),
      },
    };
    const { text, sources } = await this.answer(agent, task, call, asker).catch(blameModel);
    return { content: text, sources };
  }
}
