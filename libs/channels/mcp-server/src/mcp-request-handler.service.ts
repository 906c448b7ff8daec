import { Injectable } from '@nestjs/common';
import { VERSION } from '#platform/config';
import {
  ApiError,
  type HttpRequest,
  type HttpResponse,
  invalidRequest,
  parseJsonBody,
} from '#platform/http';
import { isRecord, valueAt, withPlainNumbers } from '#platform/json';
import { Logger } from '#platform/observability';
import { WorkspaceToolsService } from './workspace-tools.service.js';

/** The body has been read as JSON and the answer is JSON, whatever the caller's headers say. */
const AS_JSON = {
  accept: 'application/json, text/event-stream',
  'content-type': 'application/json',
};

/** Galley as an MCP server. Each request stands alone, so any process can answer it. */
@Injectable()
export class McpRequestHandler {
  constructor(
    private readonly tools: WorkspaceToolsService,
    private readonly logger: Logger,
  ) {}

  async handle({ body, headers, id: requestId }: HttpRequest): Promise<HttpResponse> {
    const message = parseJsonBody(Buffer.isBuffer(body) ? body : undefined);
    // A batch is refused, since it would make many calls and count once against the rate limit.
    if (!isRecord(message)) throw invalidRequest('The body', 'must be one JSON-RPC message');
    const [{ McpServer }, { WebStandardStreamableHTTPServerTransport }, types] = await Promise.all([
      import('@modelcontextprotocol/sdk/server/mcp.js'),
      import('@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js'),
      import('@modelcontextprotocol/sdk/types.js'),
    ]);
    const { server } = new McpServer(
      { name: 'galley', version: VERSION },
      { capabilities: { tools: {} } },
    );
    const explain = (err: unknown): string => {
      if (err instanceof ApiError) return err.message;
      this.logger.error({ err, request_id: requestId }, 'request failed');
      return `Galley failed. Its log has the request id ${requestId}.`;
    };
    server.setRequestHandler(types.ListToolsRequestSchema, ({ params }) =>
      this.tools
        .list(params?.cursor)
        .catch((error: unknown) => Promise.reject(new Error(explain(error)))),
    );
    server.setRequestHandler(types.CallToolRequestSchema, ({ params }) => {
      // From the message as it was sent, in which a long number still has its digits.
      const args = valueAt(message, ['params', 'arguments']);
      return this.tools
        .callTool(params.name, isRecord(args) ? args : {})
        .catch((error: unknown) => ({
          isError: true,
          content: [{ type: 'text' as const, text: explain(error) }],
        }));
    });
    const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
    await server.connect(transport);
    try {
      const version = headers['mcp-protocol-version'];
      const request = new Request('http://galley/mcp', {
        method: 'POST',
        headers: { ...AS_JSON, ...(version && { 'mcp-protocol-version': String(version) }) },
      });
      const response = await transport.handleRequest(request, {
        parsedBody: withPlainNumbers(message),
      });
      const answer = Buffer.from(await response.arrayBuffer());
      return {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        body: answer.length > 0 ? answer : undefined,
      };
    } finally {
      await server.close();
    }
  }
}
