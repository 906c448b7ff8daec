import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { ApiError, EarlyResponse, invalidRequest } from '#platform/http';
import { Logger } from '#platform/observability';
import { SecretBox, sha256Hex } from '#platform/secrets';
import type { Authorization } from '#tenancy/access';
import {
  type IdempotencyClaim,
  IdempotencyKeyRepository,
} from './idempotency-key.across-workspaces.js';
import { idempotentRequests } from './idempotency-key.decorator.js';
import { IdempotentRequest, type StoredResponse } from './idempotent-request.js';
import { MultipartFingerprinter } from './multipart-fingerprinter.js';

export const REPLAYED = 'idempotent-replayed';

const HEADER = 'Idempotency-Key';
const MAX_KEY_LENGTH = 255;
const MAX_WAIT_MILLISECONDS = 300_000;
const LONGEST_PAUSE_MILLISECONDS = 500;

function conflict(message: string, retryAfterSeconds?: number): ApiError {
  return new ApiError('conflict', message, { param: HEADER, retryAfterSeconds });
}

function usedForAnother(): ApiError {
  return conflict(`This ${HEADER} was used for another request. Send a new one.`);
}

function pathOf({ url }: FastifyRequest): string {
  return url.replace(/\/?(\?.*)?$/, '');
}

/** Keys are kept apart by caller, so that nobody gets another's response. */
function claimOf(
  key: string,
  { actor, workspaceId }: Authorization,
  request: FastifyRequest,
): IdempotencyClaim {
  const body = Buffer.isBuffer(request.body) ? request.body : '';
  return {
    keyDigest: sha256Hex(JSON.stringify([workspaceId, actor.type, actor.id, key])),
    requestDigest: createHmac('sha256', key).update(`${request.url}\n`).update(body).digest('hex'),
    workspaceId,
    attempt: randomUUID(),
    path: pathOf(request),
  };
}

/** Replays the first response to a repeated POST, on every authenticated route. */
@Injectable()
export class IdempotencyHook {
  constructor(
    private readonly claims: IdempotencyKeyRepository,
    private readonly secrets: SecretBox,
    private readonly logger: Logger,
    { httpAdapter }: HttpAdapterHost,
  ) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('onSend', (request, reply, payload, done) => {
      const workspaceId =
        request.method === 'DELETE' && reply.statusCode < 300 && reply.getHeader('x-workspace-id');
      if (typeof workspaceId === 'string') {
        this.eraseResponses(workspaceId, pathOf(request)).then(() => done(), done);
        return;
      }
      const attempt = idempotentRequests.get(request);
      if (attempt) attempt.captureResponse(payload).then((sent) => done(null, sent), done);
      else done();
    });
    // For a route that writes to the socket itself, whose response cannot be stored.
    fastify.addHook('onResponse', (request, _reply, done) => {
      void idempotentRequests.get(request)?.releaseKey();
      done();
    });
  }

  /**
   * Resolves if the route is to run. Otherwise it waits for the first response, and throws that.
   */
  async claimOrReplay(authorization: Authorization, reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const key = request.headers['idempotency-key'];
    if (request.method !== 'POST' || typeof key !== 'string' || key === '') return;
    if (key.length > MAX_KEY_LENGTH) {
      throw invalidRequest(HEADER, `must have at most ${MAX_KEY_LENGTH} characters`);
    }
    const claim = claimOf(key, authorization, request);
    const form = request.isMultipart() ? new MultipartFingerprinter(request.raw) : undefined;
    const deadline = Date.now() + MAX_WAIT_MILLISECONDS;
    for (;;) {
      const idempotencyKey = await this.claims.tryClaim(claim);
      if (idempotencyKey) {
        const services = { claims: this.claims, secrets: this.secrets, logger: this.logger };
        idempotentRequests.set(
          request,
          new IdempotentRequest(services, claim, idempotencyKey, reply, form),
        );
        return;
      }
      const answer = await this.waitForFirstResponse(claim, reply, deadline);
      // The caller may have lost access during the wait.
      await authorization.recheck?.();
      if (answer) throw await this.toReplay(answer, form);
    }
  }

  /**
   * Erases the stored responses about a deleted resource. Every `DELETE` does this for its own path.
   * Pass the value of `@IdempotencyKey()` if a request to another path made the resource.
   */
  eraseResponses(workspaceId: string, path: string, idempotencyKey?: string): Promise<void> {
    const erased: StoredResponse = { status: 404, headers: {}, isErased: true };
    const sealed = this.secrets.encrypt(JSON.stringify(erased), workspaceId);
    return this.claims.overwriteResponses(workspaceId, sealed, path, idempotencyKey);
  }

  /** Returns undefined if the key becomes free again. */
  private async waitForFirstResponse(
    claim: IdempotencyClaim,
    reply: FastifyReply,
    deadline: number,
  ): Promise<StoredResponse | undefined> {
    for (let pause = 10; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MILLISECONDS)) {
      const holder = await this.claims.findClaim(claim);
      if (holder && holder.request_digest !== claim.requestDigest) throw usedForAnother();
      if (holder?.answer) {
        return JSON.parse(
          this.secrets.decrypt(holder.answer, claim.workspaceId ?? ''),
        ) as StoredResponse;
      }
      if (!holder?.is_held) return undefined;
      if (Date.now() > deadline || reply.raw.destroyed) {
        throw conflict(`The first request with this ${HEADER} is still running. Try again.`, 5);
      }
      await sleep(pause);
    }
  }

  private async toReplay(
    answer: StoredResponse,
    form: MultipartFingerprinter | undefined,
  ): Promise<Error> {
    if (answer.isErased) {
      return new ApiError(
        'not_found',
        'This request has been carried out, and its result has since been deleted.',
      );
    }
    const sent = await form?.fingerprint(answer.form?.bytes);
    if (sent?.digest !== answer.form?.digest) return usedForAnother();
    if (answer.body === undefined) {
      return conflict('This request has been carried out, but its answer was too large to keep.');
    }
    const headers = { ...answer.headers, [REPLAYED]: 'true' };
    return new EarlyResponse(answer.status, headers, Buffer.from(answer.body, 'base64'));
  }
}
