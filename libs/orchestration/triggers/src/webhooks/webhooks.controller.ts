import { Body, Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiQuery, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ExecutionView } from '#orchestration/executions';
import { RecipesService, RecipeView } from '#orchestration/recipes';
import { ApiEndpoint, BodyLimit } from '#platform/http';
import { Public, Requires } from '#tenancy/access';
import { MAX_BODY_BYTES } from '../bodies/delivery.js';
import { optionsIn } from './query.js';
import { WebhookReceiptView } from './receipt.view.js';
import { RecipeWebhooksService } from './recipe-webhooks.service.js';
import { WebhookReceiver } from './webhook-receiver.service.js';
import { ReceiveWebhookQuery, RotateWebhookDto } from './webhook.dto.js';

@ApiTags('Triggers')
@Controller()
export class WebhooksController {
  constructor(
    private readonly receiver: WebhookReceiver,
    private readonly webhooks: RecipeWebhooksService,
    private readonly recipes: RecipesService,
  ) {}

  @Post('webhooks/recipe/:webhook_id')
  @Public()
  @BodyLimit(MAX_BODY_BYTES)
  @ApiQuery({ type: ReceiveWebhookQuery })
  @ApiBody({
    schema: { type: 'object' },
    description: "The run's input: JSON, a form with or without files, or text.",
  })
  @ApiEndpoint(202, 'Start a run from an event', WebhookReceiptView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async receive(
    @Param('webhook_id') id: string,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object | string | undefined> {
    const { wait, galley_reply } = optionsIn(request.query);
    const { status, body, isBodyRequired } = await this.receiver.receive(id, request, wait);
    reply.status(galley_reply ? 200 : status);
    return galley_reply && !isBodyRequired ? undefined : body;
  }

  /** Fastify sends HEAD here too. */
  @Get('webhooks/recipe/:webhook_id')
  @Public()
  @ApiEndpoint(200, "Answer a sender's check of the URL: Meta's challenge, or a HEAD")
  async answerUrlCheck(
    @Param('webhook_id') id: string,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object | string> {
    reply.header('allow', 'POST, HEAD');
    return (await this.receiver.answerUrlCheck(id, request)).body;
  }

  @Post('api/workflow-recipes/:id/webhook/rotate')
  @Requires('editor')
  @ApiEndpoint(200, "Replace a recipe's webhook URL, its secret, or both", RecipeView)
  async rotateUrlOrSecret(
    @Param('id') id: string,
    @Body() body: RotateWebhookDto,
  ): Promise<RecipeView> {
    await this.webhooks.rotateUrlOrSecret(id, body);
    return this.recipes.get(id);
  }
}
