import type { CreateMcpHandlerOptions, McpServer } from '@modelcontextprotocol/server';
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

/** Galley sends no notifications, so it keeps no stream open. The logger would only warn of that. */
const ONE_JSON_ANSWER: CreateMcpHandlerOptions = {
  legacy: 'reject',
  responseMode: 'json',
  maxSubscriptions: 0,
  logger: {},
};

type Sdk = typeof import('@modelcontextprotocol/server');

async function toHttpResponse(response: Response): Promise<HttpResponse> {
  const body = Buffer.from(await response.arrayBuffer());
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: body.length > 0 ? body : undefined,
  };
}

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
    const sdk = await import('@modelcontextprotocol/server');
    const own = Object.entries(headers).filter(([name]) => name.startsWith('mcp-'));
    const request = new Request('http://galley/mcp', {
      method: 'POST',
      headers: [
        ...Object.entries(AS_JSON),
        ...own.map(([name, value]): [string, string] => [name, String(value)]),
      ],
    });
    const parsedBody = withPlainNumbers(message);
    const server = this.createServer(sdk, message, requestId);
    try {
      if (await sdk.isLegacyRequest(request, parsedBody)) {
        // The SDK's own handler would answer the earlier revisions with a stream.
        const transport = new sdk.WebStandardStreamableHTTPServerTransport({
          enableJsonResponse: true,
        });
        await server.connect(transport);
        return await toHttpResponse(await transport.handleRequest(request, { parsedBody }));
      }
      const handler = sdk.createMcpHandler(() => server, ONE_JSON_ANSWER);
      return await toHttpResponse(await handler.fetch(request, { parsedBody }));
    } finally {
      await server.close();
    }
  }

  private createServer(sdk: Sdk, message: object, requestId: string): McpServer['server'] {
    const { server } = new sdk.McpServer({ name: 'galley', version: VERSION });
    server.registerCapabilities({ tools: {} });
    const explain = (err: unknown): string => {
      if (err instanceof ApiError) return err.message;
      this.logger.error({ err, request_id: requestId }, 'request failed');
      return `Galley failed. Its log has the request id ${requestId}.`;
    };
    server.setRequestHandler('tools/list', ({ params }) =>
      this.tools
        .list(params?.cursor)
        .catch((error: unknown) => Promise.reject(new Error(explain(error)))),
    );
    server.setRequestHandler('tools/call', ({ params }) => {
      // From the message as it was sent, in which a long number still has its digits.
      const args = valueAt(message, ['params', 'arguments']);
      return this.tools
        .callTool(params.name, isRecord(args) ? args : {})
        .catch((error: unknown) => ({
          isError: true,
          content: [{ type: 'text' as const, text: explain(error) }],
        }));
    });
    return server;
  }
}
