import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { createMcpHandler, fromJsonSchema, McpServer } from '@modelcontextprotocol/server';
import { listen } from './listen.js';

/** Serves `answer`, a function from a `Request` to a `Response`, on loopback. */
export async function serveFetch(answer) {
  const http = createServer(async (incoming, outgoing) => {
    const { method, headers } = incoming;
    const body = method === 'POST' ? await buffer(incoming) : undefined;
    const response = await answer(new Request(origin + incoming.url, { method, headers, body }));
    outgoing.writeHead(response.status, Object.fromEntries(response.headers));
    outgoing.end(Buffer.from(await response.arrayBuffer()));
  });
  await listen(http);
  const origin = `http://127.0.0.1:${http.address().port}`;
  return { origin, url: `${origin}/mcp`, stop: () => void http.close().closeAllConnections() };
}

/** The official SDK's server, speaking only the revision 2026-07-28. */
export function modernHandler(calls = []) {
  const inputSchema = fromJsonSchema({
    type: 'object',
    properties: { region: { type: 'string', 'x-mcp-header': 'Region' } },
  });
  const outputSchema = fromJsonSchema({ type: 'array' });
  const create = () => {
    const server = new McpServer({ name: 'modern', version: '1' });
    server.registerTool('orders', { inputSchema, outputSchema }, (args, { mcpReq }) => {
      calls.push({ args, meta: mcpReq._meta });
      return { content: [{ type: 'text', text: 'Two orders.' }], structuredContent: [7, 8] };
    });
    return server;
  };
  return createMcpHandler(create, { legacy: 'reject' }).fetch;
}
