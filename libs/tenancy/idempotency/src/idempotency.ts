import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { ApiError, invalidRequest, ReadyAnswer } from '#platform/http';
import { Logger } from '#platform/observability';
import { digestOf, SecretBox } from '#platform/secrets';
import type { Admission } from '#tenancy/access';
import { Attempt, type StoredAnswer } from './attempt.js';
import { type Claim, Claims } from './claims.across-workspaces.js';
import { attempts } from './idempotency-key.decorator.js';
import { SentForm } from './sent-form.js';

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

/** Each caller has keys of their own, so that nobody is given an answer that was another's. */
function claimOf(key: string, { actor, workspaceId }: Admission, request: FastifyRequest): Claim {
  const body = Buffer.isBuffer(request.body) ? request.body : '';
  return {
    keyDigest: digestOf(JSON.stringify([workspaceId, actor.type, actor.id, key])),
    requestDigest: createHmac('sha256', key).update(`${request.url}\n`).update(body).digest('hex'),
    workspaceId,
    attempt: randomUUID(),
  };
}

/** Gives a repeated POST its first answer, on every route that has a caller. */
@Injectable()
export class Idempotency {
  constructor(
    private readonly claims: Claims,
    private readonly secrets: SecretBox,
    private readonly logger: Logger,
    { httpAdapter }: HttpAdapterHost,
  ) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('onSend', (request, _reply, payload, done) => {
      const attempt = attempts.get(request);
      if (attempt) attempt.answer(payload).then((sent) => done(null, sent), done);
      else done();
    });
    // For a route that writes to the socket itself, whose answer cannot be kept.
    fastify.addHook('onResponse', (request, _reply, done) => {
      void attempts.get(request)?.abandon();
      done();
    });
  }

  /** Settles if the route is to run. Otherwise it throws the first answer, once there is one. */
  async begin(admission: Admission, reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const key = request.headers['idempotency-key'];
    if (request.method !== 'POST' || typeof key !== 'string' || key === '') return;
    if (key.length > MAX_KEY_LENGTH) {
      throw invalidRequest(HEADER, `must have at most ${MAX_KEY_LENGTH} characters`);
    }
    const claim = claimOf(key, admission, request);
    const form = request.isMultipart() ? new SentForm(request.raw) : undefined;
    const deadline = Date.now() + MAX_WAIT_MILLISECONDS;
    for (;;) {
      const occasion = await this.claims.take(claim);
      if (occasion) {
        const services = { claims: this.claims, secrets: this.secrets, logger: this.logger };
        attempts.set(request, new Attempt(services, claim, occasion, reply, form));
        return;
      }
      const answer = await this.awaitHolder(claim, reply, deadline);
      // The wait may have been long, and the caller shut out meanwhile.
      await admission.recheck?.();
      if (answer) throw await this.replayOf(answer, form);
    }
  }

  /** Undefined once the key is free again. */
  private async awaitHolder(
    claim: Claim,
    reply: FastifyReply,
    deadline: number,
  ): Promise<StoredAnswer | undefined> {
    for (let pause = 10; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MILLISECONDS)) {
      const holder = await this.claims.holderOf(claim);
      if (holder && holder.request_digest !== claim.requestDigest) throw usedForAnother();
      if (holder?.answer) {
        return JSON.parse(
          this.secrets.open(holder.answer, claim.workspaceId ?? ''),
        ) as StoredAnswer;
      }
      if (!holder?.is_held) return undefined;
      if (Date.now() > deadline || reply.raw.destroyed) {
        throw conflict(`The first request with this ${HEADER} is still running. Try again.`, 5);
      }
      await sleep(pause);
    }
  }

  private async replayOf(answer: StoredAnswer, form: SentForm | undefined): Promise<Error> {
    const sent = await form?.print(answer.form?.bytes);
    if (sent?.digest !== answer.form?.digest) return usedForAnother();
    if (answer.body === undefined) {
      return conflict('This request has been carried out, but its answer was too large to keep.');
    }
    const headers = { ...answer.headers, [REPLAYED]: 'true' };
    return new ReadyAnswer(answer.status, headers, Buffer.from(answer.body, 'base64'));
  }
}
