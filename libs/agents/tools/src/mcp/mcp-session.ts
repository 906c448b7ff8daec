import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { VERSION } from '#platform/config';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import type { McpCredentials } from './mcp-credentials.js';
import { causesOf, findAccessDenial } from './mcp-failure.js';

/** From this revision on there is no handshake, and no session on the server. */
const FIRST_STATELESS_REVISION = '2026-07-28';
const PROBE_MILLISECONDS = 10_000;
const GOODBYE_MILLISECONDS = 1000;

export interface McpSession {
  readonly client: Client;
  readonly transport: StreamableHTTPClientTransport;
}

async function connect(
  { address, fetch }: McpCredentials,
  mode: 'auto' | 'legacy',
  signal: AbortSignal,
): Promise<McpSession> {
  const { Client, StreamableHTTPClientTransport } = await import('@modelcontextprotocol/client');
  signal.throwIfAborted();
  const client = new Client(
    { name: 'galley', version: VERSION },
    { versionNegotiation: { mode, probe: { timeoutMs: PROBE_MILLISECONDS } } },
  );
  const transport = new StreamableHTTPClientTransport(new URL(address.url), { fetch });
  // Not every message of the handshake takes a signal. Closing the transport ends them.
  const giveUp = (): void => void transport.close();
  signal.addEventListener('abort', giveUp);
  try {
    await client.connect(transport, { signal });
    return { client, transport };
  } finally {
    signal.removeEventListener('abort', giveUp);
  }
}

/**
 * Connects in the revision that the server spoke last, and otherwise in the newest that it has. If
 * that fails it tries the other way: servers get upgraded, and some old ones crash when asked.
 */
export async function openSession(
  credentials: McpCredentials,
  lastRevision: string | undefined,
  signal: AbortSignal,
): Promise<McpSession> {
  const wasLegacy = lastRevision !== undefined && lastRevision < FIRST_STATELESS_REVISION;
  try {
    return await connect(credentials, wasLegacy ? 'legacy' : 'auto', signal);
  } catch (error) {
    if (findAccessDenial(error) || causesOf(error).some((one) => one instanceof ApiError))
      throw error;
    return connect(credentials, wasLegacy ? 'auto' : 'legacy', signal);
  }
}

export async function closeSession(
  { client, transport }: McpSession,
  logger: Logger,
): Promise<void> {
  const goodbye = transport.terminateSession().catch(() => {
    logger.debug({}, 'an MCP server did not end its session');
  });
  await Promise.race([goodbye, sleep(GOODBYE_MILLISECONDS)]);
  await client.close();
}
