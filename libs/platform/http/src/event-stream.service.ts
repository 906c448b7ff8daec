import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { PassThrough } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { currentWorkspaceId } from '#platform/context';
import { stringifyJson } from '#platform/json';
import { Logger } from '#platform/observability';
import { ApiError } from './api-error.js';
import { STALLED_READER_MILLISECONDS } from './slow-readers.js';
import { StreamAuthorizerRegistry } from './stream-authorizer.registry.js';

const HEARTBEAT_MILLISECONDS = 15_000;
const MAX_STREAMS_PER_WORKSPACE = 500;

export interface EventStream {
  /** Aborts when the client has gone, or has lost its access. */
  readonly signal: AbortSignal;
  /** Resolves when the client can take more. */
  send(event: { id?: number; event?: string; data: unknown }): Promise<void>;
  /** Sends `[DONE]`. If a stream closes without it, the client should resume. */
  finish(): void;
  /** Closes the connection if the client has stopped reading, which ends a `send` that waits. */
  dropIfStalled(): void;
}

/**
 * What a service returns to answer with server-sent events. Nest's `@Sse()` fixes a route to
 * streaming, while ours also answer with JSON.
 */
export class EventStreamResponse {
  constructor(
    /** The stream stays open until this settles. If it rejects, the error is the last event. */
    readonly produce: (stream: EventStream) => Promise<void>,
    /** Called in place of `produce` when the workspace has too many streams open. */
    readonly onRefused?: (error: ApiError) => void,
  ) {}
}

/** The one way to answer with server-sent events. */
@Injectable()
export class EventStreamService {
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly authorizers: StreamAuthorizerRegistry,
    private readonly logger: Logger,
  ) {}

  /** For a controller: sends `response` as events if it is an `EventStreamResponse`, else as JSON. */
  async send(reply: FastifyReply, response: object): Promise<void> {
    if (response instanceof EventStreamResponse) await this.open(reply, response);
    else reply.send(response);
  }

  private async open(
    reply: FastifyReply,
    { produce, onRefused }: EventStreamResponse,
  ): Promise<void> {
    const workspaceId = currentWorkspaceId();
    if ((this.counts.get(workspaceId) ?? 0) >= MAX_STREAMS_PER_WORKSPACE) {
      const message = `This workspace has ${MAX_STREAMS_PER_WORKSPACE} streams open. Close some.`;
      const error = new ApiError('capacity_exceeded', message, { retryAfterSeconds: 5 });
      onRefused?.(error);
      throw error;
    }
    this.adjustOpenCount(workspaceId, 1);
    const body = new PassThrough();
    const gone = new AbortController();
    body.once('close', () => gone.abort());
    if (reply.raw.destroyed) body.destroy();
    const stream = createEventStream(body, reply.raw, gone.signal);
    const beat = (): boolean => body.writable && body.write(': keep-alive\n\n');
    const heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS);
    reply.headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
    reply.type('text/event-stream; charset=utf-8').send(body);
    beat();
    const requestId = reply.request.id;
    const refuse = (refusal: ApiError): void => {
      if (gone.signal.aborted || !body.writable) return;
      const event = { type: 'error', ...refusal.toResponseBody(requestId) };
      body.write(`event: error\ndata: ${stringifyJson(event)}\n\n`);
      stream.finish();
      body.end();
      gone.abort();
    };
    const unwatch = this.authorizers.getOnly().closeWhenAccessIsRevoked(reply.request, refuse);
    try {
      await produce(stream);
    } catch (error) {
      if (gone.signal.aborted) return;
      if (error instanceof ApiError) refuse(error);
      else {
        this.logger.error({ err: error, request_id: requestId }, 'stream failed');
        refuse(new ApiError('internal_error', 'The stream broke off. Open it again.'));
      }
    } finally {
      unwatch();
      clearInterval(heartbeat);
      this.adjustOpenCount(workspaceId, -1);
      body.end();
    }
  }

  private adjustOpenCount(workspaceId: string, change: number): void {
    const count = (this.counts.get(workspaceId) ?? 0) + change;
    if (count === 0) this.counts.delete(workspaceId);
    else this.counts.set(workspaceId, count);
  }
}

function createEventStream(
  body: PassThrough,
  response: ServerResponse,
  signal: AbortSignal,
): EventStream {
  return {
    signal,
    async send({ id, event, data }) {
      signal.throwIfAborted();
      const head = (id === undefined ? '' : `id: ${id}\n`) + (event ? `event: ${event}\n` : '');
      if (body.write(`${head}data: ${stringifyJson(data)}\n\n`)) return;
      // The socket's own time-out, which counts from the last bytes that the client took.
      const drop = (): void => void response.destroy();
      response.setTimeout(STALLED_READER_MILLISECONDS, drop);
      try {
        await once(body, 'drain', { signal });
      } finally {
        response.off('timeout', drop).setTimeout(0);
      }
    },
    dropIfStalled() {
      if (response.writableNeedDrain) response.destroy();
    },
    finish() {
      if (body.writable) body.write('data: [DONE]\n\n');
    },
  };
}
