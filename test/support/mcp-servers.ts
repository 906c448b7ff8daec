import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { listen } from './listen.js';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** MCP's reference server. One of its tools tells its environment, so it gets an empty one. */
export async function startReferenceServer() {
  const main = pathOf('../../node_modules/@modelcontextprotocol/server-everything/dist/index.js');
  const child = fork(main, ['streamableHttp'], {
    env: {},
    execArgv: ['--import', pathOf('on-loopback.js')],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const [port] = await once(child, 'message');
  return { url: `http://127.0.0.1:${port}/mcp`, stop: () => child.kill('SIGKILL') };
}

/** An MCP server whose tools are the test's functions. It wants `Authorization: Bearer <key>`. */
export async function startToolServer(tools, key = undefined, port = 0) {
  const calls = [];
  const http = createServer(async (request, response) => {
    if (key && request.headers.authorization !== `Bearer ${key}`) {
      return response.writeHead(401).end(`bad key: ${request.headers.authorization}`);
    }
    const server = new Server({ name: 'test', version: '1' }, { capabilities: { tools: {} } });
    // One to a page, so that a client has to follow the cursor.
    server.setRequestHandler(ListToolsRequestSchema, ({ params }) => {
      const index = Number(params?.cursor ?? 0);
      const names = Object.keys(tools);
      const tool = { name: names[index], description: 'A tool.', inputSchema: { type: 'object' } };
      return { tools: [tool], nextCursor: names[index + 1] && String(index + 1) };
    });
    server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
      calls.push(params);
      const result = await tools[params.name](params.arguments);
      return typeof result === 'string' ? { content: [{ type: 'text', text: result }] } : result;
    });
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
    await server.connect(transport);
    await transport.handleRequest(request, response);
  });
  await listen(http, port);
  return {
    url: `http://127.0.0.1:${http.address().port}/mcp`,
    callsOf: (tool) => calls.filter(({ name }) => name === tool),
    stop: () => http.close().closeAllConnections(),
  };
}
