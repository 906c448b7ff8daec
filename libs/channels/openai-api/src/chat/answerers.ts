import { Injectable } from '@nestjs/common';
import { type Agent, AgentRoster, AgentRuntime, bareAgent } from '#agents/agents';
import type { Tool } from '#agents/tools';
import {
  type ChunkListener,
  chunksOf,
  contextWindowOf,
  Models,
  OFFLINE,
  Relay,
  type TextListener,
  type WireObject,
} from '#ai/models';
import { invalidRequest, notFound } from '#platform/http';
import type { AdmittedCall } from '../admission/admission.js';
import type { Door } from '../door.js';
import { taskOf } from './agent-task.js';
import type { ChatCall } from './chat-request.js';

const AGENT = 'agent:';
/** The tier's time-outs apply, and the agent's own if it has one. */
const NO_LIMIT_MILLISECONDS = 86_400_000;

/** On an endpoint, what the request names does not count. */
export function modelBehind({ endpoint }: Door, named: string | undefined): string {
  const model = endpoint ? (endpoint.model ?? `${AGENT}${endpoint.agentId ?? ''}`) : named;
  if (model === undefined) throw invalidRequest('model', 'is required');
  return model;
}

/** Answers a chat completion request: by a provider directly, or by an agent with its tools. */
@Injectable()
export class Answerers {
  constructor(
    private readonly relay: Relay,
    private readonly models: Models,
    private readonly roster: AgentRoster,
    private readonly runtime: AgentRuntime,
  ) {}

  /** `tools` are run here, and the client does not see their calls. */
  async whole(
    { model: named, body }: ChatCall,
    call: AdmittedCall,
    tools: readonly Tool[] = [],
  ): Promise<WireObject> {
    const model = modelBehind(call.door, named);
    const agent = await this.agentFor(model, tools);
    if (!agent) return this.relay.whole({ ...body, model }, call);
    let content = '';
    const listener = {
      streams: false,
      onText: (text: string) => Promise.resolve(void (content += text)),
    };
    return this.byAgent(agent, model, body, call, tools, listener, () => content);
  }

  async stream(
    { model: named, body }: ChatCall,
    call: AdmittedCall,
    onChunk: ChunkListener,
    tools: readonly Tool[] = [],
    isLive = true,
  ): Promise<void> {
    const model = modelBehind(call.door, named);
    const agent = await this.agentFor(model, tools);
    if (!agent && isLive) return this.relay.stream({ ...body, model }, call, onChunk);
    const onText: TextListener = (content) =>
      onChunk({
        model,
        choices: [{ index: 0, delta: { role: 'assistant', content }, finish_reason: null }],
      });
    const rest = agent
      ? await this.byAgent(agent, model, body, call, tools, { streams: isLive, onText }, () => '')
      : await this.relay.whole({ ...body, model }, call);
    for (const chunk of chunksOf(rest)) await onChunk(chunk);
  }

  /** The tokens that it can read. */
  async windowOf(model: string): Promise<number> {
    const { modelConfig } = (await this.agentFor(model, [])) ?? bareAgent(model);
    return (
      modelConfig.context_window ??
      contextWindowOf(modelConfig.model ?? (await this.models.nameOf(modelConfig)))
    );
  }

  private async agentFor(model: string, tools: readonly Tool[]): Promise<Agent | undefined> {
    if (!model.startsWith(AGENT))
      return tools.length > 0 || model === OFFLINE ? bareAgent(model) : undefined;
    const id = await this.roster.idOf(model.slice(AGENT.length));
    if (id === undefined) throw notFound('model', model, 'model_not_found');
    return this.roster.requireActive(id);
  }

  private async byAgent(
    agent: Agent,
    model: string,
    body: ChatCall['body'],
    { signal, pool, meter }: AdmittedCall,
    tools: readonly Tool[],
    observer: { streams: boolean; onText: TextListener },
    unsent: () => string,
  ): Promise<WireObject> {
    const { openCalls, truncated } = await this.runtime.answer(
      agent,
      { ...taskOf(body), tools },
      { signal, pool, meter: meter.of(agent.id), observer, limitMs: NO_LIMIT_MILLISECONDS },
    );
    const hasCalls = openCalls.length > 0;
    const message = {
      role: 'assistant',
      content: unsent() || null,
      refusal: null,
      tool_calls: hasCalls ? openCalls : undefined,
    };
    const finish_reason = hasCalls ? 'tool_calls' : truncated ? 'length' : 'stop';
    const { prompt_tokens, completion_tokens, total_tokens } = meter.total;
    return {
      model,
      choices: [{ index: 0, message, logprobs: null, finish_reason }],
      usage: { prompt_tokens, completion_tokens, total_tokens },
    };
  }
}
