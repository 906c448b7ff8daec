import { Get, Param, Post } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { ApiEndpoint, BodyLimit, validateKnownFields } from '#platform/http';
import { Requires } from '#tenancy/access';
import { LiveCallService } from '../admission/live-call.service.js';
import type { GatewayRequestContext } from '../gateway-context.js';
import { GatewayController, GatewayCtx } from '../gateway.decorator.js';
import { MAX_BODY_BYTES, parseJsonObject } from '../wire/fields.js';
import { EmbeddingRequestDto, GatewayEmbeddingsService } from './gateway-embeddings.service.js';
import { GatewayModelsService } from './gateway-models.service.js';

@GatewayController('')
export class GatewayModelsController {
  constructor(
    private readonly models: GatewayModelsService,
    private readonly embeddings: GatewayEmbeddingsService,
    private readonly live: LiveCallService,
  ) {}

  @Get('models')
  @Requires('viewer')
  @ApiEndpoint(200, 'List models and active agents', Object)
  list(@GatewayCtx() gateway: GatewayRequestContext): Promise<object> {
    return this.models.list(gateway);
  }

  @Get('models/:id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a model', Object)
  get(@GatewayCtx() gateway: GatewayRequestContext, @Param('id') id: string): Promise<object> {
    return this.models.get(gateway, id);
  }

  @Post('embeddings')
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: EmbeddingRequestDto })
  @ApiEndpoint(200, 'Create embeddings', Object)
  embed(@GatewayCtx() gateway: GatewayRequestContext): Promise<object> {
    const fields = validateKnownFields(EmbeddingRequestDto, parseJsonObject(gateway.request.body));
    return this.live.run(gateway, (call) => this.embeddings.create(fields, call));
  }
}
