import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, containsPattern, json, sql, type Statement } from '#platform/database';
import { ApiError, notFound, type Page, type PageQuery, paginate } from '#platform/http';
import { isNamed, PROMPT_VIEWS } from './prompt-rows.js';
import type { CreatePromptDto, ListPromptsQuery, UpdatePromptDto } from './prompt.dto.js';
import type { PromptCategoryView, PromptSummaryView, PromptView } from './prompt.view.js';
import { ActivePromptCache } from './registry/active-prompt-cache.across-workspaces.js';
import { parseVariables, requireDeclared } from './variables.js';

/** The installation's prompts. They belong to no workspace. */
@Injectable()
export class PromptsService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly active: ActivePromptCache,
  ) {}

  async list(query: ListPromptsQuery): Promise<Page<PromptView>> {
    return paginate(query, await this.findMatching(query));
  }

  async listUsable(query: ListPromptsQuery): Promise<Page<PromptSummaryView>> {
    const usable = (await this.findMatching(query)).filter((prompt) => prompt.is_active);
    return paginate(
      query,
      usable.map(({ slug, display_name, category, description, variables }) => ({
        slug,
        display_name,
        category,
        description,
        variables,
      })),
    );
  }

  async listCategories(query: PageQuery): Promise<Page<PromptCategoryView>> {
    const all = await this.database.query(sql<PromptCategoryView>`
      SELECT category, count(*) FROM prompts GROUP BY category ORDER BY category`);
    return paginate(query, all);
  }

  async find(idOrSlug: string): Promise<PromptView | undefined> {
    const [prompt] = await this.database.query(
      sql<PromptView>`${PROMPT_VIEWS} WHERE ${isNamed(idOrSlug)}`,
    );
    return prompt;
  }

  async get(idOrSlug: string): Promise<PromptView> {
    const prompt = await this.find(idOrSlug);
    if (!prompt) throw notFound('prompt', idOrSlug);
    return prompt;
  }

  async create(fields: CreatePromptDto, author: string): Promise<PromptView> {
    const { slug, display_name, category, description = '', content } = fields;
    const variables = parseVariables(fields.variables ?? {}, 'variables');
    requireDeclared(content, variables);
    const made = await this.writeAndClearCache(sql`
      WITH prompt AS (
        INSERT INTO prompts (slug, display_name, category, description, variables, active_version_id)
        VALUES (${slug}, ${display_name}, ${category}, ${description}, ${json(variables)},
          ${randomUUID()})
        ON CONFLICT (slug) DO NOTHING RETURNING id, active_version_id)
      INSERT INTO prompt_versions (id, prompt_id, version_number, content, activated_at, created_by)
      SELECT active_version_id, id, 1, ${content}, now(), ${author} FROM prompt RETURNING id`);
    if (made.length > 0) return this.get(slug);
    const message = `There is a prompt ${slug} already. Add a version to it, or use another slug.`;
    throw new ApiError('conflict', message, { param: 'slug' });
  }

  async update(idOrSlug: string, fields: UpdatePromptDto): Promise<PromptView> {
    await this.writeAndClearCache(sql`
      UPDATE prompts p SET display_name = coalesce(${fields.display_name}, display_name),
        category = coalesce(${fields.category}, category),
        description = coalesce(${fields.description}, description),
        is_active = coalesce(${fields.is_active}, is_active), updated_at = now()
      WHERE ${isNamed(idOrSlug)}`);
    return this.get(idOrSlug);
  }

  /** With no value, it toggles the setting. */
  async setLiveScoring(idOrSlug: string, enabled: boolean | undefined): Promise<PromptView> {
    await this.writeAndClearCache(sql`
      UPDATE prompts p SET updated_at = now(),
        futureagi_eval_enabled = coalesce(${enabled}, NOT futureagi_eval_enabled)
      WHERE ${isNamed(idOrSlug)}`);
    return this.get(idOrSlug);
  }

  private findMatching({ category, search = '' }: ListPromptsQuery): Promise<PromptView[]> {
    return this.database.query(sql<PromptView>`
      ${PROMPT_VIEWS} WHERE category = coalesce(${category}, category)
        AND concat_ws(' ', display_name, slug, description) ILIKE ${containsPattern(search)}
      ORDER BY category, slug`);
  }

  private writeAndClearCache(statement: Statement): Promise<unknown[]> {
    return this.database.transaction(async (transaction) => {
      await this.active.clearOnCommit(transaction);
      return transaction.query(statement);
    });
  }
}
