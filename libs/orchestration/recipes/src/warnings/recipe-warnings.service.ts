import { Injectable } from '@nestjs/common';
import { ToolCatalogService, ToolSession } from '#agents/tools';
import { findSecretProblems, WorkspaceSecretsService } from '#integrations/http-requests';
import { Database, Transaction } from '#platform/database';
import { ApiError, distinctWarnings, SaveWarning } from '#platform/http';
import { allStepsOf, type PlannedStep } from '../definition/planned-step.js';
import { RecipePlan } from '../definition/recipe-plan.js';
import { RecipeVersionsService } from '../recipe-versions.service.js';
import { findPlaceholderWarnings } from './placeholder-warnings.js';
import { findSchemaWarnings } from './schema-warnings.js';

/** Finds what a recipe may do, but its author probably did not mean. */
@Injectable()
export class RecipeWarningsService {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
    private readonly secrets: WorkspaceSecretsService,
    private readonly tools: ToolCatalogService,
  ) {}

  /** It may call Composio, so use it outside a transaction. */
  async findAll(plan: RecipePlan): Promise<SaveWarning[]> {
    return distinctWarnings([
      ...(await this.findMissingParts(plan)),
      ...findPlaceholderWarnings(plan),
      ...findSchemaWarnings(plan),
    ]);
  }

  /** The secrets, recipes and tools that the recipe names and the workspace lacks. */
  async findMissingParts(plan: RecipePlan): Promise<SaveWarning[]> {
    const steps = allStepsOf(plan);
    const warnings: SaveWarning[] = [];
    if (steps.some(({ kind }) => kind === 'http' || kind === 'recipe')) {
      warnings.push(
        ...(await this.database.transaction((transaction) =>
          this.findMissingRows(steps, transaction),
        )),
      );
    }
    for (const step of steps)
      if (step.kind === 'tool') warnings.push(...(await this.findMissingTool(step)));
    return warnings;
  }

  private async findMissingRows(
    steps: readonly PlannedStep[],
    transaction: Transaction,
  ): Promise<SaveWarning[]> {
    const hosts = await this.secrets.listAllowedHosts(transaction);
    const warnings: SaveWarning[] = [];
    for (const step of steps) {
      if (step.kind === 'http')
        warnings.push(...findSecretProblems(step.request, `${step.param}.request`, hosts));
      if (
        step.kind !== 'recipe' ||
        (await this.versions.findId(String(step.settings.recipe), transaction))
      )
        continue;
      const message = `The workspace has no recipe ${step.settings.recipe}. This step fails until it has.`;
      warnings.push({ code: 'missing_recipe', param: `${step.param}.recipe`, message });
    }
    return warnings;
  }

  private async findMissingTool({ settings, param }: PlannedStep<'tool'>): Promise<SaveWarning[]> {
    try {
      await this.tools.resolveOneTool(settings.tool, new ToolSession());
      return [];
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return [{ code: 'missing_tool', param: `${param}.tool`, message: error.message }];
    }
  }
}
