import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyError, FastifyInstance } from 'fastify';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { tooLarge } from '../bodies/delivery.js';
import { WebhookReceiver } from './webhook-receiver.service.js';

function refusalOf({ statusCode, message }: FastifyError): ApiError {
  return statusCode === 413 ? tooLarge() : new ApiError('invalid_request', message);
}

/** Logs a delivery that the server refuses before the route runs, such as one that is too large. */
@Injectable()
export class RejectedWebhookHook {
  constructor({ httpAdapter }: HttpAdapterHost, receiver: WebhookReceiver, logger: Logger) {
    httpAdapter
      .getInstance<FastifyInstance>()
      .addHook('onError', async (request, _reply, error) => {
        if (request.routeOptions.url !== '/webhooks/recipe/:webhook_id') return;
        const { webhook_id } = request.params as { webhook_id: string };
        await receiver
          .recordRefusal(webhook_id, refusalOf(error))
          .catch((err: unknown) => logger.warn({ err }, 'cannot record a delivery'));
      });
  }
}
