import type { Client, StandardSchemaV1 } from '@modelcontextprotocol/client';
import type { ToolDefinition } from '#ai/models';
import { ApiError } from '#platform/http';
import { isRecord, textAt, valueAt } from '#platform/json';
import type { Logger } from '#platform/observability';
import type { ToolContext, ToolResult } from '../tool.js';
import type { McpCredentials } from './mcp-credentials.js';
import { explainFailure, findAccessDenial, httpFailureOf } from './mcp-failure.js';
import { closeSession, type McpSession, openSession } from './mcp-session.js';
import { toolResultText } from './tool-result-text.js';

const MAX_TOOLS = 500;
const MAX_LISTING_CHARACTERS = 1_000_000;
const CALL_MILLISECONDS = 120_000;

/** The SDK's own schemas refuse a whole list for one odd tool, so Galley reads results itself. */
const ANY_RESULT: StandardSchemaV1 = {
  '~standard': { version: 1, vendor: 'galley', validate: (value) => ({ value }) },
};

export interface McpListing {
  readonly tools: ToolDefinition[];
  readonly protocolVersion: string | null;
}

function toolsIn(page: unknown): ToolDefinition[] {
  const listed = valueAt(page, ['tools']);
  if (!Array.isArray(listed)) throw new Error('It has no list of tools.');
  return listed.filter(isRecord).flatMap(({ name, description, inputSchema }) =>
    typeof name === 'string' && name
      ? {
          name,
          description: typeof description === 'string' ? description : '',
          parameters: { ...(isRecord(inputSchema) && inputSchema), type: 'object' },
        }
      : [],
  );
}

/** The standard says 404. Its reference server, and the many that copy it, answer 400. */
function isSessionLost(error: unknown, { transport }: McpSession): boolean {
  const { status, body = '' } = httpFailureOf(error) ?? {};
  if (transport.sessionId === undefined) return false;
  return status === 404 || (status === 400 && /session/i.test(body));
}

/** A connection to a remote MCP server. Every failure is thrown as an `ApiError`. */
export class McpConnection {
  private current?: Promise<McpSession>;
  /** A lost session stays open until the end, because other calls may still be reading from it. */
  private readonly opened: McpSession[] = [];

  constructor(
    private readonly credentials: McpCredentials,
    private readonly logger: Logger,
    private readonly lastRevision?: string,
  ) {}

  listTools(signal: AbortSignal): Promise<McpListing> {
    return this.withClient(signal, async (client) => {
      const tools: ToolDefinition[] = [];
      let cursor: string | undefined;
      do {
        const page = await client.request(
          { method: 'tools/list', params: { cursor } },
          ANY_RESULT,
          { signal },
        );
        tools.push(...toolsIn(page).slice(0, MAX_TOOLS + 1));
        if (tools.length > MAX_TOOLS || JSON.stringify(tools).length > MAX_LISTING_CHARACTERS) {
          throw new ApiError(
            'invalid_request',
            `The MCP server lists over ${MAX_TOOLS} tools, or over ${MAX_LISTING_CHARACTERS} characters.`,
          );
        }
        cursor = textAt(page, 'nextCursor');
      } while (cursor);
      return { tools, protocolVersion: client.getNegotiatedProtocolVersion() ?? null };
    });
  }

  callTool(
    { name, parameters }: ToolDefinition,
    args: Record<string, unknown>,
    { signal, idempotencyKey }: Pick<ToolContext, 'signal' | 'idempotencyKey'>,
  ): Promise<ToolResult> {
    const params = { name, arguments: args, ...(idempotencyKey && { _meta: { idempotencyKey } }) };
    const options = { signal, timeout: CALL_MILLISECONDS };
    // From the schema the SDK learns which arguments go in headers too. It gets no output schema,
    // because compiling a server's could stall us.
    const toolDefinition = { name, inputSchema: { ...parameters, type: 'object' as const } };
    return this.withClient(signal, async (client) => {
      const result = await (client.getProtocolEra() === 'modern'
        ? client.callTool(params, { ...options, toolDefinition })
        : client.request({ method: 'tools/call', params }, ANY_RESULT, options));
      const content = toolResultText(result);
      if (valueAt(result, ['isError']) === true) throw new ApiError('invalid_request', content);
      return { content };
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.opened.splice(0).map((session) => closeSession(session, this.logger)));
  }

  private async withClient<T>(
    signal: AbortSignal,
    work: (client: Client) => Promise<T>,
  ): Promise<T> {
    try {
      const opening = this.getSession(signal);
      const session = await opening;
      return await work(session.client).catch(async (error: unknown) => {
        // The server has refused the request, so sending it again repeats nothing.
        if (!isSessionLost(error, session)) throw error;
        if (this.current === opening) this.current = undefined;
        return work((await this.getSession(signal)).client);
      });
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof ApiError) throw cause;
      const failure = new ApiError(
        'service_unavailable',
        explainFailure(cause, this.credentials.secrets),
      );
      // Only a denial is kept as the cause: the SDK's messages may repeat credentials.
      throw Object.assign(failure, { cause: findAccessDenial(cause) });
    }
  }

  private getSession(signal: AbortSignal): Promise<McpSession> {
    return (this.current ??= openSession(this.credentials, this.lastRevision, signal).then(
      (session) => {
        this.opened.push(session);
        return session;
      },
      (error: unknown) => {
        this.current = undefined;
        throw error;
      },
    ));
  }
}
