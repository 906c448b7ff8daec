import { Get, Param, Post } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { Answers, BodyLimit, validatedPart } from '#platform/http';
import { Requires } from '#tenancy/access';
import { LiveCalls } from '../admission/live-calls.js';
import type { OpenDoor } from '../door.js';
import { GatewayController, Through } from '../gateway.decorator.js';
import { MAX_BODY_BYTES, objectIn } from '../wire/fields.js';
import { EmbeddingCalls, EmbeddingFields } from './embedding-calls.js';
import { ModelList } from './model-list.js';

@GatewayController('')
export class GatewayModelsController {
  constructor(
    private readonly models: ModelList,
    private readonly embeddings: EmbeddingCalls,
    private readonly live: LiveCalls,
  ) {}

  @Get('models')
  @Requires('viewer')
  @Answers(200, 'List models and active agents', Object)
  list(@Through() door: OpenDoor): Promise<object> {
    return this.models.list(door);
  }

  @Get('models/:id')
  @Requires('viewer')
  @Answers(200, 'Read a model', Object)
  get(@Through() door: OpenDoor, @Param('id') id: string): Promise<object> {
    return this.models.get(door, id);
  }

  @Post('embeddings')
  @Requires('editor')
  @BodyLimit(MAX_BODY_BYTES)
  @ApiBody({ type: EmbeddingFields })
  @Answers(200, 'Create embeddings', Object)
  embed(@Through() door: OpenDoor): Promise<object> {
    const fields = validatedPart(EmbeddingFields, objectIn(door.request.body));
    return this.live.run(door, (call) => this.embeddings.create(fields, call));
  }
}
