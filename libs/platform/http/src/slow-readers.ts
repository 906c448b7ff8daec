import type { FastifyInstance } from 'fastify';
import { stringifyJson } from '#platform/json';
import { ApiError } from './api-error.js';

/** A client that takes none of its response for this long is disconnected. */
export const STALLED_READER_MILLISECONDS = 30_000;
const LARGE_RESPONSE_CHARACTERS = 256_000;
const MAX_UNREAD_CHARACTERS = 64_000_000;

/** Limits the memory that a workspace's clients can hold by not reading their responses. */
export function limitSlowReaders(fastify: FastifyInstance): void {
  const unreadByWorkspace = new Map<string, number>();
  const adjustUnread = (workspaceId: string, change: number): void => {
    const total = (unreadByWorkspace.get(workspaceId) ?? 0) + change;
    if (total === 0) unreadByWorkspace.delete(workspaceId);
    else unreadByWorkspace.set(workspaceId, total);
  };

  fastify.addHook('onSend', (request, reply, payload, done) => {
    const size = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload.length : 0;
    if (size < LARGE_RESPONSE_CHARACTERS || reply.raw.destroyed) {
      done(null, payload);
      return;
    }

    const workspaceId = String(reply.getHeader('x-workspace-id') ?? '');
    const isOverLimit = (unreadByWorkspace.get(workspaceId) ?? 0) >= MAX_UNREAD_CHARACTERS;
    // Any other method has changed something by now, so its caller must get the response.
    if (isOverLimit && workspaceId && request.method === 'GET') {
      const error = new ApiError(
        'capacity_exceeded',
        "This workspace's clients have too many large responses still unread. Read or close them.",
      );
      reply.status(error.status).header('retry-after', 1).type('application/json; charset=utf-8');
      done(null, stringifyJson(error.toResponseBody(request.id)));
      return;
    }
    adjustUnread(workspaceId, size);
    reply.raw.once('close', () => adjustUnread(workspaceId, -size));
    reply.raw.setTimeout(STALLED_READER_MILLISECONDS, () => reply.raw.destroy());
    done(null, payload);
  });
}
