import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@modelcontextprotocol/sdk/client/index.js';
import type { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { FetchLike } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import type { ToolDefinition } from '#ai/models';
import { VERSION } from '#platform/config';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import { OutboundRefusedError } from '#platform/outbound';
import type { ToolResult } from '../tool.js';

const MAX_TOOLS = 500;
const MAX_LISTING_CHARACTERS = 1_000_000;
const CALL_MILLISECONDS = 120_000;
const GOODBYE_MILLISECONDS = 1000;

function textOf({ content, structuredContent }: CallToolResult): string {
  const texts = content.map((part) => {
    if (part.type === 'text') return part.text;
    if (part.type === 'resource_link') return `${part.name}: ${part.uri}`;
    if (part.type === 'resource' && 'text' in part.resource) return part.resource.text;
    return `[${part.type}, which cannot be shown]`;
  });
  return texts.length > 0 ? texts.join('\n') : JSON.stringify(structuredContent ?? {});
}

function problemOf(error: unknown): string {
  if (error instanceof OutboundRefusedError) return error.message;
  const { code, name, message } = error as Error & { code?: unknown };
  if (name === 'McpError') return `The MCP server failed: ${message.slice(0, 500)}`;
  if (typeof code === 'number' && code > 0) return `The MCP server answered ${code}.`;
  if (typeof code === 'string') return `The MCP server could not be reached (${code}).`;
  return 'The answer was not MCP over Streamable HTTP.';
}

/** One session with a remote MCP server. Every failure is thrown as an `ApiError`. */
export class McpConnection {
  private session?: { client: Client; transport: StreamableHTTPClientTransport };
  private ready?: Promise<Client>;

  constructor(
    private readonly url: string,
    private readonly fetch: FetchLike,
    private readonly logger: Logger,
  ) {}

  listTools(signal: AbortSignal): Promise<ToolDefinition[]> {
    return this.withClient(signal, async (client) => {
      const { ListToolsResultSchema } = await import('@modelcontextprotocol/sdk/types.js');
      const tools: ToolDefinition[] = [];
      let cursor: string | undefined;
      do {
        // `client.listTools` would compile the server's output schemas, which could stall us.
        const page = await client.request(
          { method: 'tools/list', params: { cursor } },
          ListToolsResultSchema,
          { signal },
        );
        for (const { name, description = '', inputSchema } of page.tools) {
          tools.push({ name, description, parameters: inputSchema });
        }
        if (tools.length > MAX_TOOLS || JSON.stringify(tools).length > MAX_LISTING_CHARACTERS) {
          throw new ApiError(
            'invalid_request',
            `The MCP server lists over ${MAX_TOOLS} tools, or over ${MAX_LISTING_CHARACTERS} characters.`,
          );
        }
        cursor = page.nextCursor;
      } while (cursor);
      return tools;
    });
  }

  callTool(name: string, args: Record<string, unknown>, signal: AbortSignal): Promise<ToolResult> {
    return this.withClient(signal, async (client) => {
      const options = { signal, timeout: CALL_MILLISECONDS };
      const result = (await client.callTool(
        { name, arguments: args },
        undefined,
        options,
      )) as CallToolResult;
      if (result.isError) throw new ApiError('invalid_request', textOf(result));
      return { content: textOf(result) };
    });
  }

  async close(): Promise<void> {
    if (!this.session) return;
    const { client, transport } = this.session;
    const goodbye = transport.terminateSession().catch(() => {
      this.logger.debug({}, 'an MCP server did not end its session');
    });
    await Promise.race([goodbye, sleep(GOODBYE_MILLISECONDS)]);
    await client.close();
  }

  private async withClient<T>(
    signal: AbortSignal,
    work: (client: Client) => Promise<T>,
  ): Promise<T> {
    try {
      return await work(await (this.ready ??= this.connect(signal)));
    } catch (error) {
      signal.throwIfAborted();
      throw error instanceof ApiError
        ? error
        : new ApiError('service_unavailable', problemOf(error));
    }
  }

  private async connect(signal: AbortSignal): Promise<Client> {
    const [{ Client }, { StreamableHTTPClientTransport }] = await Promise.all([
      import('@modelcontextprotocol/sdk/client/index.js'),
      import('@modelcontextprotocol/sdk/client/streamableHttp.js'),
    ]);
    const client = new Client({ name: 'galley', version: VERSION });
    const transport = new StreamableHTTPClientTransport(new URL(this.url), { fetch: this.fetch });
    this.session = { client, transport };
    // The handshake's second message takes no signal. Closing the client ends it.
    const giveUp = (): void => void client.close();
    signal.addEventListener('abort', giveUp);
    try {
      await client.connect(transport, { signal });
      return client;
    } catch (error) {
      this.ready = this.session = undefined;
      throw error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }
}
