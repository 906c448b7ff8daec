import { Injectable } from '@nestjs/common';
import { MeteringService, ModelError, ModelsService, OFFLINE } from '#ai/models';
import { PromptResolver } from '#ai/prompts';
import { ApiError } from '#platform/http';
import { findJsonInText, valueAt } from '#platform/json';
import { Timeout } from '#platform/timeout';
import { AgentLookupService } from '../agent-lookup.service.js';
import type { Agent } from '../agent.entity.js';
import { type Match, rankByKeywords } from './keyword-match.js';
import type { PickedAgentView } from './router.dto.js';

const MAX_AGENTS = 500;
/** The model chooses among those that match best by keyword. */
const MAX_SHOWN_AGENTS = 40;
const MAX_SHOWN_CHARACTERS = 4000;
const MODEL_MILLISECONDS = 15_000;

function profileOf({ id, name, description, tags, persona }: Agent, last?: number): object {
  const about = (description || (persona?.system_prompt ?? persona?.prompt_slug))?.slice(0, 400);
  return { id, name, about, tags, answered_the_previous_message: id === last || undefined };
}

function byKeyword({ agent, words }: Match, isOnly: boolean, note = ''): PickedAgentView {
  const otherwise = isOnly
    ? 'It is the only active agent.'
    : 'No other agent matches the request better.';
  const reason = words.length > 0 ? `It matches these words: ${words.join(', ')}.` : otherwise;
  return { agent_id: agent.id, agent_name: agent.name, reason: reason + note, method: 'keyword' };
}

/** Picks an active agent for a request: by model where there is one, and by keyword otherwise. */
@Injectable()
export class AgentRouter {
  constructor(
    private readonly agentLookup: AgentLookupService,
    private readonly models: ModelsService,
    private readonly metering: MeteringService,
    private readonly prompts: PromptResolver,
  ) {}

  /**
   * `last` is the agent that answered the previous message. It is kept unless another matches
   * better.
   */
  async pickAgent(input: string, signal: AbortSignal, last?: number): Promise<PickedAgentView> {
    const active = await this.agentLookup.listActive(MAX_AGENTS);
    const matches = rankByKeywords(
      input,
      active.sort((a, b) => Number(b.id === last) - Number(a.id === last)),
    );
    const [best, second] = matches;
    if (!best) {
      throw new ApiError(
        'invalid_state',
        'No agent is active. Activate one with POST /api/agents/:id/start.',
      );
    }
    using timeout = new Timeout(MODEL_MILLISECONDS, { parent: signal });
    try {
      if (!second || (await this.models.resolveModelName({})) === OFFLINE)
        return byKeyword(best, !second);
      const agents = matches.slice(0, MAX_SHOWN_AGENTS).map(({ agent }) => agent);
      const chosen = await this.askModelToPickAgent(input, agents, last, timeout.signal);
      return chosen ?? byKeyword(best, false, ' The model named none of the agents.');
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ModelError || error instanceof ApiError || timeout.expired))
        throw error;
      const cause = timeout.expired ? 'It took too long.' : (error as Error).message;
      return byKeyword(best, false, ` The model could not choose. ${cause}`);
    }
  }

  private async askModelToPickAgent(
    input: string,
    agents: readonly Agent[],
    last: number | undefined,
    signal: AbortSignal,
  ): Promise<PickedAgentView | undefined> {
    const prompt = await this.prompts.render('routing-classifier', {
      agents: JSON.stringify(agents.map((agent) => profileOf(agent, last))),
    });
    const messages = [
      { role: 'system', content: prompt.text },
      { role: 'user', content: input.slice(0, MAX_SHOWN_CHARACTERS).toWellFormed() },
    ] as const;
    const { text } = await this.metering.runAndRecordUsage({}, (meter) =>
      this.models.complete({}, { messages }, { signal, meter }),
    );
    const verdict = findJsonInText(text);
    const agent = agents.find(({ id }) => id === Number(valueAt(verdict, ['agent_id'])));
    const said = valueAt(verdict, ['reason']);
    const reason = typeof said === 'string' && said ? said.slice(0, 500) : 'The model chose it.';
    return agent && { agent_id: agent.id, agent_name: agent.name, reason, method: 'model' };
  }
}
