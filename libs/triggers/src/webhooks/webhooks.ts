import { Injectable } from '@nestjs/common';
import { runAsSystem } from '#context';
import { ExecutionIntake, type ExecutionView, ExecutionWatch } from '#executions';
import { ApiError, parseJsonBody } from '#http';
import { RecipeVersions } from '#recipes';
import { WebhookAddresses } from './webhook-addresses.across-workspaces.js';

@Injectable()
export class Webhooks {
  constructor(
    private readonly addresses: WebhookAddresses,
    private readonly versions: RecipeVersions,
    private readonly intake: ExecutionIntake,
    private readonly watch: ExecutionWatch,
  ) {}

  async receive(
    webhookId: string,
    body: Buffer | undefined,
    wait?: number,
  ): Promise<ExecutionView> {
    const target = await this.addresses.find(webhookId);
    if (!target)
      throw new ApiError('not_found', "There is no such webhook. Check the recipe's webhook_url.");
    return runAsSystem(target.workspace_id, 'webhook', async () => {
      const recipe = await this.versions.get(target.recipe_id, target.version);
      const input = parseJsonBody(body);
      return this.watch.outcome(
        await this.intake.accept({ recipe, input, triggeredBy: 'webhook' }),
        wait,
      );
    });
  }
}
