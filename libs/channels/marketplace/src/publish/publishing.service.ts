import { Injectable } from '@nestjs/common';
import { AgentTransferService } from '#agents/agents';
import { type ExportedRecipe, RecipeExporter } from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql, type Transaction } from '#platform/database';
import { ApiError, type Page } from '#platform/http';
import { isRecord, stringifyJson } from '#platform/json';
import { parseSnapshot } from '../item-snapshot.js';
import { pageOfSubmissions, SUBMISSION_COLUMNS } from './submission-rows.js';
import type { ListSubmissionsQuery, SubmitItemDto } from './submission.dto.js';
import type { SubmissionView } from './submission.view.js';
import { SubmissionsRepository } from './submissions.across-workspaces.js';

const MAX_SNAPSHOT_BYTES = 1024 * 1024;

/** Removes a schedule's input, which an export keeps for its owner but strangers must not get. */
function withoutScheduledInput(taken: ExportedRecipe): ExportedRecipe {
  if (!taken.recipe.schedule_config) return taken;
  const { input_data = {}, ...schedule_config } = taken.recipe.schedule_config;
  const wasEmpty = isRecord(input_data) && Object.keys(input_data).length === 0;
  const note = wasEmpty
    ? []
    : ["The schedule's input was left out. Set schedule_config.input_data."];
  return {
    ...taken,
    recipe: { ...taken.recipe, schedule_config },
    schedule_warnings: [...taken.schedule_warnings, ...note],
  };
}

/**
 * Refuses keys and ids that were pasted into personas or templates, which are published as written.
 */
function requireNothingPasted(text: string): void {
  const found = {
    "the workspace's id": text.toLowerCase().includes(currentWorkspaceId()),
    "a webhook's address": /\/webhooks\/recipe\/[\w-]{20}/.test(text),
    'an API key': /gk_[\w-]{20}/.test(text),
  };
  const [what] = Object.entries(found).find(([, isThere]) => isThere) ?? [];
  if (!what) return;
  const message = `A name, persona, template or other text holds ${what}, which everyone would see. Take it out.`;
  throw new ApiError('invalid_request', message, { param: 'item_id' });
}

@Injectable()
export class PublishingService {
  constructor(
    private readonly database: Database,
    private readonly agents: AgentTransferService,
    private readonly recipes: RecipeExporter,
    private readonly submissions: SubmissionsRepository,
  ) {}

  async submit(request: SubmitItemDto): Promise<SubmissionView> {
    const snapshot = parseSnapshot(
      await this.database.transaction((transaction) => this.exportSource(request, transaction)),
    );
    const text = stringifyJson([snapshot, request]);
    if (Buffer.byteLength(text) > MAX_SNAPSHOT_BYTES) {
      const message = 'An item may have 1 MiB, with its agents. Shorten its personas or templates.';
      throw new ApiError('payload_too_large', message);
    }
    requireNothingPasted(text);
    return this.submissions.add(request, snapshot);
  }

  list(query: ListSubmissionsQuery): Promise<Page<SubmissionView>> {
    return pageOfSubmissions(sql<SubmissionView>`${SUBMISSION_COLUMNS}`, query, this.database);
  }

  private async exportSource(
    { type, item_id }: SubmitItemDto,
    transaction: Transaction,
  ): Promise<object> {
    if (type === 'agent') return this.agents.exportAgents([item_id], transaction);
    return withoutScheduledInput(await this.recipes.export(item_id, transaction));
  }
}
