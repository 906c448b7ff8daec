import { randomUUID } from 'node:crypto';
import type { Tool, ToolContext, ToolResult } from '#agents/tools';
import { ModelError, type ToolCall } from '#ai/models';
import { ApiError, parseJsonBody } from '#platform/http';
import { isRecord, stringifyJson, toCanonicalJson } from '#platform/json';
import { instrument } from '#platform/observability';
import { sendAtMostOnce } from '../journal/at-most-once.js';
import { approvedArguments } from './approve-tool-call.js';
import type { ToolCallContext } from './task.js';

const MAX_RESULT_CHARACTERS = 50_000;
const MAX_ERROR_CHARACTERS = 2000;

export type ToolOutcome = ToolResult & {
  readonly error?: string;
  /** JSON. Set if a person changed what the model wrote. */
  readonly editedArguments?: string;
};

function bounded(content: string): string {
  if (content.length <= MAX_RESULT_CHARACTERS) return content;
  const start = content.slice(0, MAX_RESULT_CHARACTERS).toWellFormed();
  return `${start}\n[Cut short: the result had ${content.length} characters.]`;
}

/** Runs a tool in a span of its own. */
export function runTool(
  tool: Tool,
  args: Record<string, unknown>,
  context: ToolContext,
  callId?: string,
): Promise<ToolResult> {
  const { name } = tool;
  const attributes = {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.tool.name': name,
    'gen_ai.tool.call.id': callId,
  };
  return instrument(
    () => ({ kind: 'tool', name: `execute_tool ${name}`, attributes }),
    () => tool.run(args, context),
  );
}

/**
 * Runs one tool call. A bad call or a tool's failure is returned to the model, which may try again.
 */
export async function executeTool(
  { id, function: called }: ToolCall,
  key: string,
  loop: ToolCallContext,
): Promise<ToolOutcome> {
  const { tools, journal, signal } = loop;
  let editedArguments: string | undefined;
  try {
    const tool = tools.find(({ name }) => name === called.name);
    if (!tool) throw new ApiError('not_found', `There is no tool named ${called.name}.`);
    const written = parseJsonBody(called.arguments);
    if (!isRecord(written))
      throw new ApiError('invalid_request', 'The arguments must be a JSON object.');
    const args = await approvedArguments(tool, written, key, loop);
    if (args !== written && toCanonicalJson(args) !== toCanonicalJson(written))
      editedArguments = stringifyJson(args);
    const context: ToolContext = {
      signal,
      // A step that starts afresh may make another call in the same place.
      idempotencyKey:
        journal?.idempotencyKeyOf(`${key} ${tool.name} ${stringifyJson(args)}`) ?? randomUUID(),
      askAgent: (agentId, input) => loop.askAgent(agentId, input, key),
    };
    const send = (): Promise<ToolResult> => runTool(tool, args, context, id);
    // An agent that is asked keeps a journal of its own calls, and may wait for an approval.
    const isGuarded = tool.atMostOnce && !tool.fullName?.startsWith('agent:');
    const result = await (isGuarded ? sendAtMostOnce(journal, key, send) : send());
    return { ...result, content: bounded(result.content), editedArguments };
  } catch (cause) {
    if (!(cause instanceof ModelError)) signal.throwIfAborted();
    if (!(cause instanceof ApiError)) throw cause;
    const error = cause.message.slice(0, MAX_ERROR_CHARACTERS).toWellFormed();
    return { content: JSON.stringify({ error }), error, editedArguments };
  }
}
