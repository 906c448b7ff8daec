import { Injectable } from '@nestjs/common';
import { type Agent, AgentLookupService, AgentRuntime, bareAgent } from '#agents/agents';
import type { Tool } from '#agents/tools';
import {
  type ChunkListener,
  CompletionProxyService,
  completionToChunks,
  type JsonObject,
  ModelsService,
  OFFLINE,
  type TextListener,
} from '#ai/models';
import { invalidRequest, notFound } from '#platform/http';
import type { AdmittedCall } from '../admission/tier-admission.service.js';
import type { GatewayContext } from '../gateway-context.js';
import { toAgentTask } from './agent-task.js';
import { citationsOf } from './citations.js';
import type { CompletionCall } from './completion-request.js';

const AGENT = 'agent:';
/** The tier's time-outs apply, and the agent's own if it has one. */
const NO_LIMIT_MILLISECONDS = 86_400_000;

/** An endpoint's own model or agent overrides the one that the request names. */
export function resolveModel({ endpoint }: GatewayContext, named: string | undefined): string {
  const model = endpoint ? (endpoint.model ?? `${AGENT}${endpoint.agentId ?? ''}`) : named;
  if (model === undefined) throw invalidRequest('model', 'is required');
  return model;
}

/** Sends a chat completion request to a provider directly, or to an agent with its tools. */
@Injectable()
export class CompletionDispatcher {
  constructor(
    private readonly proxy: CompletionProxyService,
    private readonly models: ModelsService,
    private readonly agentLookup: AgentLookupService,
    private readonly runtime: AgentRuntime,
  ) {}

  /** `tools` are run here, and the client does not see their calls. */
  async complete(
    { model: named, body }: CompletionCall,
    call: AdmittedCall,
    tools: readonly Tool[] = [],
  ): Promise<JsonObject> {
    const model = resolveModel(call.gateway, named);
    const agent = await this.resolveAgent(model, tools);
    if (!agent) return this.proxy.complete({ ...body, model }, call);
    let content = '';
    const listener = {
      streams: false,
      onText: (text: string) => Promise.resolve(void (content += text)),
    };
    return this.completeWithAgent(agent, model, body, call, tools, listener, () => content);
  }

  async stream(
    { model: named, body }: CompletionCall,
    call: AdmittedCall,
    onChunk: ChunkListener,
    tools: readonly Tool[] = [],
    isLive = true,
  ): Promise<void> {
    const model = resolveModel(call.gateway, named);
    const agent = await this.resolveAgent(model, tools);
    if (!agent && isLive) return this.proxy.stream({ ...body, model }, call, onChunk);
    const onText: TextListener = (content) =>
      onChunk({
        model,
        choices: [{ index: 0, delta: { role: 'assistant', content }, finish_reason: null }],
      });
    const rest = agent
      ? await this.completeWithAgent(
          agent,
          model,
          body,
          call,
          tools,
          { streams: isLive, onText },
          () => '',
        )
      : await this.proxy.complete({ ...body, model }, call);
    for (const chunk of completionToChunks(rest)) await onChunk(chunk);
  }

  /** The context window of the model or agent, in tokens. */
  async getContextWindow(model: string): Promise<number> {
    const { modelConfig } = (await this.resolveAgent(model, [])) ?? bareAgent(model);
    return this.models.resolveContextWindow(modelConfig);
  }

  private async resolveAgent(model: string, tools: readonly Tool[]): Promise<Agent | undefined> {
    if (!model.startsWith(AGENT))
      return tools.length > 0 || model === OFFLINE ? bareAgent(model) : undefined;
    const id = await this.agentLookup.resolveId(model.slice(AGENT.length));
    if (id === undefined) throw notFound('model', model, 'model_not_found');
    return this.agentLookup.requireActive(id);
  }

  private async completeWithAgent(
    agent: Agent,
    model: string,
    body: CompletionCall['body'],
    { signal, pool, meter, journal, approvals }: AdmittedCall,
    tools: readonly Tool[],
    observer: { streams: boolean; onText: TextListener },
    unsent: () => string,
  ): Promise<JsonObject> {
    const { clientToolCalls, truncated, providerData, sources } = await this.runtime.answer(
      agent,
      { ...toAgentTask(body), tools },
      {
        signal,
        pool,
        meter: meter.forAgent(agent.id),
        observer,
        journal,
        approvals,
        limitMs: NO_LIMIT_MILLISECONDS,
      },
    );
    const hasCalls = clientToolCalls.length > 0;
    const annotations = citationsOf(sources);
    const message = {
      ...(hasCalls && providerData),
      role: 'assistant',
      content: unsent() || null,
      refusal: null,
      ...(annotations.length > 0 && { annotations }),
      tool_calls: hasCalls ? clientToolCalls : undefined,
    };
    const finish_reason = hasCalls ? 'tool_calls' : truncated ? 'length' : 'stop';
    const { prompt_tokens, completion_tokens, total_tokens } = journal?.usage ?? meter.total;
    return {
      model,
      choices: [{ index: 0, message, logprobs: null, finish_reason }],
      usage: { prompt_tokens, completion_tokens, total_tokens },
    };
  }
}
