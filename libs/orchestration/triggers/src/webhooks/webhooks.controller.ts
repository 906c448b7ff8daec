import { Body, Controller, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiQuery, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ExecutionView } from '#orchestration/executions';
import { Recipes, RecipeView } from '#orchestration/recipes';
import { Answers, BodyLimit, validated } from '#platform/http';
import { Public, Requires } from '#tenancy/access';
import { MAX_BODY_BYTES } from '../bodies/delivery.js';
import { ReceiptView } from './receipt.view.js';
import { RecipeWebhooks } from './recipe-webhooks.js';
import { WebhookReceiver } from './webhook-receiver.js';
import { DeliverQuery, RotateDto } from './webhook.dto.js';

const OPTIONS = ['wait', 'galley_reply'];

/** Senders add parameters of their own, so the others are not refused. */
function optionsIn(query: unknown): DeliverQuery {
  const ours = Object.entries(query as object).filter(([name]) => OPTIONS.includes(name));
  return ours.length === 0 ? {} : validated(DeliverQuery, Object.fromEntries(ours));
}

@ApiTags('Triggers')
@Controller()
export class WebhooksController {
  constructor(
    private readonly receiver: WebhookReceiver,
    private readonly webhooks: RecipeWebhooks,
    private readonly recipes: Recipes,
  ) {}

  @Post('webhooks/recipe/:webhook_id')
  @Public()
  @BodyLimit(MAX_BODY_BYTES)
  @ApiQuery({ type: DeliverQuery })
  @ApiBody({ schema: { type: 'object' }, description: "The run's input: JSON, a form or text." })
  @Answers(202, 'Start a run from an event', ReceiptView)
  @ApiOkResponse({ type: ExecutionView, description: 'It ended within `wait`.' })
  async receive(
    @Param('webhook_id') id: string,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<object | undefined> {
    const { wait, galley_reply } = optionsIn(request.query);
    const { status, body, isOwed } = await this.receiver.receive(id, request, wait);
    reply.status(galley_reply ? 200 : status);
    return galley_reply && !isOwed ? undefined : body;
  }

  @Post('api/workflow-recipes/:id/webhook/rotate')
  @Requires('editor')
  @Answers(200, "Replace a recipe's webhook URL, its secret, or both", RecipeView)
  async rotate(@Param('id') id: string, @Body() body: RotateDto): Promise<RecipeView> {
    await this.webhooks.rotate(id, body);
    return this.recipes.get(id);
  }
}
