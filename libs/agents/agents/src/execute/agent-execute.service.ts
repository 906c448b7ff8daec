import { Injectable } from '@nestjs/common';
import { BudgetService, MeteringService, rethrowAsApiError } from '#ai/models';
import { type EventStream, EventStreamResponse, invalidRequest } from '#platform/http';
import { stringifyJson } from '#platform/json';
import { AgentLookupService } from '../agent-lookup.service.js';
import type { Agent } from '../agent.entity.js';
import { AgentRuntime } from '../runtime/agent-runtime.service.js';
import type { AgentAnswerView, ExecuteAgentDto } from './execute.dto.js';

/** One question to one agent, for a caller who waits. Only its usage is stored. */
@Injectable()
export class AgentExecuteService {
  constructor(
    private readonly agentLookup: AgentLookupService,
    private readonly runtime: AgentRuntime,
    private readonly budget: BudgetService,
    private readonly metering: MeteringService,
  ) {}

  async execute(
    id: number,
    { input, stream }: ExecuteAgentDto,
    signal: AbortSignal,
  ): Promise<AgentAnswerView | EventStreamResponse> {
    const agent = await this.agentLookup.requireActive(id);
    const question = typeof input === 'string' ? input : stringifyJson(input);
    if (input === null || question.trim() === '')
      throw invalidRequest('input', 'must not be blank');
    await this.budget.requireBudget();
    if (!stream) return this.answer(agent, question, signal);
    return new EventStreamResponse(async (events) => {
      const result = await this.answer(agent, question, events.signal, events);
      await events.send({ data: { type: 'result', ...result } });
      events.finish();
    });
  }

  private answer(
    agent: Agent,
    content: string,
    signal: AbortSignal,
    events?: EventStream,
  ): Promise<AgentAnswerView> {
    return this.metering.runAndRecordUsage({ agentId: agent.id }, async (meter) => {
      let output = '';
      const onText = async (text: string): Promise<void> => {
        output += text;
        await events?.send({ data: { type: 'message', content: text } });
      };
      const { sources, model, toolUses, truncated } = await this.runtime
        .answer(
          agent,
          { instructions: [], messages: [{ role: 'user', content }] },
          { signal, meter, observer: { streams: events !== undefined, onText } },
        )
        .catch(rethrowAsApiError);
      return { output, sources, usage: meter.total, model, tool_calls: toolUses, truncated };
    });
  }
}
