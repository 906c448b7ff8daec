import type { Tool, ToolContext, ToolResult } from '#agents/tools';
import type { ToolCall } from '#ai/models';
import { ApiError, parseJsonBody } from '#platform/http';
import { isRecord } from '#platform/json';
import { instrument, type Operation } from '#platform/observability';

const MAX_RESULT_CHARACTERS = 50_000;
const MAX_ERROR_CHARACTERS = 2000;

export type ToolOutcome = ToolResult & { readonly error?: string };

function bounded(content: string): string {
  if (content.length <= MAX_RESULT_CHARACTERS) return content;
  const start = content.slice(0, MAX_RESULT_CHARACTERS).toWellFormed();
  return `${start}\n[Cut short: the result had ${content.length} characters.]`;
}

function operationOf({ name }: Tool, callId: string): Operation<ToolResult> {
  const attributes = {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.tool.name': name,
    'gen_ai.tool.call.id': callId,
  };
  return { kind: 'tool', name: `execute_tool ${name}`, attributes };
}

/**
 * Runs one tool call. A bad call or a tool's failure is returned to the model, which may try again.
 */
export async function executeTool(
  tools: readonly Tool[],
  { id, function: called }: ToolCall,
  context: ToolContext,
): Promise<ToolOutcome> {
  try {
    const tool = tools.find(({ name }) => name === called.name);
    if (!tool) throw new ApiError('not_found', `There is no tool named ${called.name}.`);
    const args = parseJsonBody(called.arguments);
    if (!isRecord(args))
      throw new ApiError('invalid_request', 'The arguments must be a JSON object.');
    const result = await instrument(
      () => operationOf(tool, id),
      () => tool.run(args, context),
    );
    return { ...result, content: bounded(result.content) };
  } catch (cause) {
    context.signal.throwIfAborted();
    if (!(cause instanceof ApiError)) throw cause;
    const error = cause.message.slice(0, MAX_ERROR_CHARACTERS).toWellFormed();
    return { content: JSON.stringify({ error }), error };
  }
}
