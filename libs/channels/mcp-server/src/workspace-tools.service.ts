import type { CallToolResult, ListToolsResult, Tool } from '@modelcontextprotocol/server';
import { Injectable } from '@nestjs/common';
import { SearchDocumentsTool } from '#agents/tools';
import {
  ExecutionIntakeService,
  ExecutionQueryRepository,
  type ExecutionView,
  ExecutionWatcher,
  hasEnded,
} from '#orchestration/executions';
import { RecipesService, RecipeVersionsService, type RecipeView } from '#orchestration/recipes';
import { currentActorName, currentContext } from '#platform/context';
import { ApiError, Field, notFound, PageQuery, validateDto } from '#platform/http';
import { isRecord } from '#platform/json';
import { scopesCover } from '#tenancy/access';

/** Clients give up after a minute. */
const WAIT_SECONDS = 50;

const GET_EXECUTION: Tool = {
  name: 'get_execution',
  description: 'Waits a while for a run of a recipe that had not ended, and gives its result.',
  inputSchema: {
    type: 'object',
    required: ['execution_id'],
    properties: { execution_id: { type: 'string' } },
  },
  annotations: { readOnlyHint: true },
};

class GetExecutionArguments {
  @Field.text({ min: 1, max: 100 })
  execution_id!: string;
}

/** A tool's arguments are always an object, so any other recipe input is wrapped as `input`. */
function isWrapped(schema: unknown): schema is object {
  return isRecord(schema) && schema.type !== undefined && schema.type !== 'object';
}

function toolOf({ id, name, description, inputs }: RecipeView): Tool {
  const words =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .slice(0, 40)
      .match(/[a-z\d]+/g) ?? [];
  const schema = isWrapped(inputs)
    ? { required: ['input'], properties: { input: inputs } }
    : inputs;
  return {
    name: ['recipe', id, ...words].join('_'),
    title: name,
    description: description || `Runs the recipe "${name}".`,
    inputSchema: { ...(schema as object | null), type: 'object' },
  };
}

function resultOf({
  execution_id,
  status,
  output_data,
  error_message,
}: ExecutionView): CallToolResult {
  const unfinished = `The run ${execution_id} is ${status}. Ask for its result with get_execution.`;
  const text = hasEnded(status) ? (error_message ?? output_data?.final_output ?? '') : unfinished;
  return {
    content: [{ type: 'text', text }],
    isError: error_message !== null,
    _meta: { execution_id, status },
  };
}

/** The scope that a key with `mcp:connect` needs for a tool. */
function scopeOfTool(name: string): string {
  if (name === GET_EXECUTION.name) return 'recipes:read';
  return name.startsWith('recipe_') ? 'recipes:write' : 'documents:read';
}

function mayUseTool(name: string): boolean {
  const { scopes } = currentContext();
  return !scopes || scopes.includes('mcp:write') || scopesCover(scopes, scopeOfTool(name));
}

/** What the current workspace offers to an MCP client. */
@Injectable()
export class WorkspaceToolsService {
  constructor(
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly history: ExecutionQueryRepository,
    private readonly watch: ExecutionWatcher,
    private readonly search: SearchDocumentsTool,
  ) {}

  async list(cursor = '0'): Promise<ListToolsResult> {
    const { items, total, skip } = await this.recipes.list(
      validateDto(PageQuery, { skip: cursor }),
    );
    const { name, description, parameters } = this.search;
    const search = {
      name,
      description,
      inputSchema: { ...parameters, type: 'object' as const },
      annotations: { readOnlyHint: true },
    };
    const end = skip + items.length;
    return {
      tools: [...(skip === 0 ? [search, GET_EXECUTION] : []), ...items.map(toolOf)].filter((tool) =>
        mayUseTool(tool.name),
      ),
      nextCursor: end < total ? String(end) : undefined,
    };
  }

  /** Only the id in a recipe's tool name is used, so that a renamed recipe still works. */
  async callTool(name: string, args: Record<string, unknown>): Promise<CallToolResult> {
    if (!mayUseTool(name)) {
      throw new ApiError(
        'permission_denied',
        `This key lacks the scope ${scopeOfTool(name)}. Use another.`,
      );
    }
    if (name === this.search.name) {
      return { content: [{ type: 'text', text: (await this.search.run(args)).content }] };
    }
    if (name === GET_EXECUTION.name) {
      const execution = await this.history.get(
        validateDto(GetExecutionArguments, args).execution_id,
      );
      return resultOf(
        await this.watch.waitForOutcome({ execution, isDuplicate: true }, WAIT_SECONDS),
      );
    }
    const [, id] = /^recipe_(\d+)(_|$)/.exec(name) ?? [];
    if (!id) throw notFound('tool', name);
    const recipe = await this.versions.getCurrent(id);
    const input = isWrapped(recipe.plan.inputs?.source) ? (args.input ?? null) : args;
    const accepted = await this.intake.accept({ recipe, input, triggeredBy: currentActorName() });
    return resultOf(await this.watch.waitForOutcome(accepted, WAIT_SECONDS));
  }
}
