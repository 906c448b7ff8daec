import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyError, FastifyInstance } from 'fastify';
import { ApiError } from '#http';
import { Logger } from '#logging';
import { tooLarge } from '../bodies/delivery.js';
import { WebhookReceiver } from './webhook-receiver.js';

/** More than GitHub, the largest of the senders, ever sends. */
const MAX_DISCARDED_BYTES = 32 * 1024 * 1024;

function refusalOf({ statusCode, message }: FastifyError): ApiError {
  return statusCode === 413 ? tooLarge() : new ApiError('invalid_request', message);
}

/** A body that is too large or of no valid type never reaches the route, yet belongs in the log. */
@Injectable()
export class UnreadDeliveries {
  constructor({ httpAdapter }: HttpAdapterHost, receiver: WebhookReceiver, logger: Logger) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onError', async (request, reply, error) => {
      if (request.routeOptions.url !== '/webhooks/recipe/:webhook_id') return;
      // Hanging up on a sender that is still writing would show it a broken pipe, and not the cause.
      const size = Number(request.headers['content-length']);
      if (size <= MAX_DISCARDED_BYTES) reply.removeHeader('connection');
      const { webhook_id } = request.params as { webhook_id: string };
      await receiver
        .recordRefusal(webhook_id, refusalOf(error))
        .catch((err: unknown) => logger.warn({ err }, 'cannot record a delivery'));
    });
  }
}
