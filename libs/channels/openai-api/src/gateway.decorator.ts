import {
  applyDecorators,
  Controller,
  createParamDecorator,
  Injectable,
  type PipeTransform,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { disconnectSignal, type SetHeaders } from '#platform/http';
import { ENDPOINT_PATH, type GatewayRequestContext } from './gateway-context.js';
import { GatewayContextService } from './gateway-context.service.js';

@Injectable()
export class GatewayContextPipe implements PipeTransform<
  { reply: FastifyReply },
  Promise<GatewayRequestContext>
> {
  constructor(private readonly contexts: GatewayContextService) {}

  async transform({ reply }: { reply: FastifyReply }): Promise<GatewayRequestContext> {
    const { request } = reply;
    const setHeaders: SetHeaders = (headers) => void reply.headers(headers);
    return {
      ...(await this.contexts.createForRequest(request)),
      request,
      setHeaders,
      signal: disconnectSignal(reply),
    };
  }
}

/** Wrapped, because Nest runs no pipe on the reply itself. */
const Reply = createParamDecorator((_data, execution) => ({
  reply: execution.switchToHttp().getResponse<FastifyReply>(),
}));

/** Gives a route's parameter the context of its request. */
export function GatewayCtx(): ParameterDecorator {
  return Reply(GatewayContextPipe);
}

/** A controller that is served under `/v1`, and under every endpoint. */
export function GatewayController(path: string): ClassDecorator {
  return applyDecorators(
    ApiTags('OpenAI-compatible'),
    Controller([`v1/${path}`, `${ENDPOINT_PATH}/${path}`]),
  );
}
