import { Injectable } from '@nestjs/common';
import {
  type Tool,
  type ToolSource,
  ToolSourceRegistry,
  type ToolView,
  unusableToolError,
} from '#agents/tools';
import { Database, sql } from '#platform/database';
import { Field, validateDto } from '#platform/http';
import { AgentLookupService } from '../agent-lookup.service.js';

class AskAgentArguments {
  @Field.text({ min: 1, max: 200_000 })
  input!: string;
}

function describe({ name, description }: { name: string; description: string }): string {
  return `Asks the agent "${name}", and gives you its answer. ${description}`.trim();
}

/** `agent:7` lets an agent hand a question to agent 7. */
@Injectable()
export class AgentToolSource implements ToolSource {
  readonly kind = 'agent';

  constructor(
    private readonly database: Database,
    private readonly agentLookup: AgentLookupService,
    sources: ToolSourceRegistry,
  ) {
    sources.register(this);
  }

  async list(): Promise<ToolView[]> {
    const agents = await this.database.query(sql<{ id: number; name: string; description: string }>`
      SELECT id, name, description FROM agents ORDER BY id`);
    return agents.map((agent) => ({ name: `agent:${agent.id}`, description: describe(agent) }));
  }

  async resolveTools(id: string): Promise<Tool[]> {
    const agent = /^[1-9]\d{0,8}$/.test(id) ? await this.agentLookup.find(Number(id)) : undefined;
    if (!agent)
      throw unusableToolError(`There is no agent ${id}. Name one by its id, as in agent:7.`);
    const input = { type: 'string', description: 'The whole question. It sees nothing else.' };
    return [
      {
        name: `ask_agent_${id}`,
        description: describe(agent),
        parameters: { type: 'object', required: ['input'], properties: { input } },
        run: (args, context) =>
          context.askAgent(agent.id, validateDto(AskAgentArguments, args).input),
      },
    ];
  }
}
