import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { VERSION } from '#platform/config';
import { AcrossWorkspaces, sql, type Statement, type Transaction } from '#platform/database';
import { ApiError, notFound, type Page, type PageQuery, paginate, sqlRows } from '#platform/http';
import { asKey, isNamed } from '../prompt-rows.js';
import { PromptsService } from '../prompts.across-workspaces.js';
import { ActivePromptCache } from '../registry/active-prompt-cache.across-workspaces.js';
import { requireDeclared, type Variables } from '../variables.js';
import { auditEntryOf } from './version-audit.js';
import { diffOf } from './version-diff.js';
import type { CreatePromptVersionDto, PromptDiffQuery } from './version.dto.js';
import type { PromptDiffView, PromptVersionView } from './version.view.js';

const VERSION_VIEWS = sql`
  SELECT v.id, prompt_id, version_number, content, change_note,
    CASE WHEN v.id = active_version_id THEN 'active'
         WHEN activated_at IS NULL THEN 'draft' ELSE 'archived' END AS status,
    eval_scores, created_by, v.created_at, activated_at
  FROM prompt_versions v JOIN prompts p ON p.id = prompt_id`;

interface LockedPrompt {
  readonly id: string;
  readonly variables: Variables;
  readonly active_version_id: string;
  readonly earlier_version_ids: string[];
}

/** Locks the prompt, so that changes to its versions happen one at a time. */
async function lock(transaction: Transaction, idOrSlug: string): Promise<LockedPrompt> {
  const [prompt] = await transaction.query(sql<LockedPrompt>`
    SELECT id, variables, active_version_id, earlier_version_ids FROM prompts p
    WHERE ${isNamed(idOrSlug)} FOR NO KEY UPDATE`);
  if (!prompt) throw notFound('prompt', idOrSlug);
  return prompt;
}

async function find(
  reader: Pick<Transaction, 'query'>,
  promptId: string,
  idOrNumber: string,
): Promise<PromptVersionView> {
  const [version] = await reader.query(sql<PromptVersionView>`
    ${VERSION_VIEWS}
    WHERE prompt_id = ${promptId} AND ${asKey(idOrNumber)} IN (v.id::text, version_number::text)`);
  if (!version) throw notFound('version', idOrNumber);
  return version;
}

/** A prompt is named by id or slug here, and a version by id or number. */
@Injectable()
export class PromptVersionsService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly prompts: PromptsService,
    private readonly active: ActivePromptCache,
  ) {}

  async list(prompt: string, query: PageQuery): Promise<Page<PromptVersionView>> {
    const { id } = await this.prompts.get(prompt);
    const versions = sql<PromptVersionView>`${VERSION_VIEWS} WHERE prompt_id = ${id}`;
    return paginate(query, sqlRows(this.database, sql`version_number DESC`, versions));
  }

  /** With no version, the active one. */
  async get(prompt: string, version: string | undefined): Promise<PromptVersionView> {
    const { id, active_version } = await this.prompts.get(prompt);
    return find(this.database, id, version ?? active_version.id);
  }

  async diff(prompt: string, { from, to }: PromptDiffQuery): Promise<PromptDiffView> {
    return diffOf(await this.get(prompt, from), await this.get(prompt, to));
  }

  create(
    prompt: string,
    fields: CreatePromptVersionDto,
    author: string,
  ): Promise<PromptVersionView> {
    return this.database.transaction((transaction) =>
      this.createInTransaction(transaction, prompt, fields, author),
    );
  }

  async createInTransaction(
    transaction: Transaction,
    idOrSlug: string,
    { content, change_note, activate }: CreatePromptVersionDto,
    author: string,
  ): Promise<PromptVersionView> {
    const prompt = await lock(transaction, idOrSlug);
    requireDeclared(content, prompt.variables);
    const id = randomUUID();
    await transaction.query(sql`
      WITH prompt AS (
        UPDATE prompts SET last_version_number = last_version_number + 1, updated_at = now()
        WHERE id = ${prompt.id} RETURNING id, last_version_number)
      INSERT INTO prompt_versions (id, prompt_id, version_number, content, change_note, created_by)
      SELECT ${id}, id, last_version_number, ${content}, ${change_note}, ${author} FROM prompt`);
    return activate
      ? this.activateAndRecordForRollback(transaction, prompt, id)
      : find(transaction, prompt.id, id);
  }

  /**
   * Adds a release's built-in text. It is activated only if the newest version is active and built
   * in.
   */
  addBuiltInVersion(idOrSlug: string, content: string, author: string): Promise<PromptVersionView> {
    return this.database.transaction(async (transaction) => {
      const { id } = await lock(transaction, idOrSlug);
      const [newest] = await transaction.query(sql<PromptVersionView>`
        ${VERSION_VIEWS} WHERE prompt_id = ${id} ORDER BY version_number DESC LIMIT 1`);
      const activate = newest?.status === 'active' && newest.created_by === author;
      const change_note = "This release's built-in text.";
      const made = await this.createInTransaction(
        transaction,
        id,
        { content, change_note, activate },
        author,
      );
      await transaction.query(auditEntryOf(made, "Add a release's built-in text", VERSION));
      return made;
    });
  }

  activate(idOrSlug: string, idOrNumber: string): Promise<PromptVersionView> {
    return this.database.transaction(async (transaction) => {
      const prompt = await lock(transaction, idOrSlug);
      const version = await find(transaction, prompt.id, idOrNumber);
      return version.status === 'active'
        ? version
        : this.activateAndRecordForRollback(transaction, prompt, version.id);
    });
  }

  /** Undoes the latest activation that has not been undone yet. */
  rollBack(idOrSlug: string): Promise<PromptVersionView> {
    return this.database.transaction(async (transaction) => {
      const prompt = await lock(transaction, idOrSlug);
      const earlier = prompt.earlier_version_ids.at(-1);
      if (earlier === undefined) {
        const message = 'No version was active before this one. Activate the one that you want.';
        throw new ApiError('invalid_state', message);
      }
      return this.setActiveVersion(
        transaction,
        prompt,
        earlier,
        sql`trim_array(earlier_version_ids, 1)`,
      );
    });
  }

  removeDraft(idOrSlug: string, idOrNumber: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const prompt = await lock(transaction, idOrSlug);
      const { id, status, version_number } = await find(transaction, prompt.id, idOrNumber);
      if (status !== 'draft') {
        const message = `Version ${version_number} is ${status}. Only a draft can be deleted.`;
        throw new ApiError('invalid_state', message);
      }
      await transaction.query(sql`DELETE FROM prompt_versions WHERE id = ${id}`);
    });
  }

  private activateAndRecordForRollback(
    transaction: Transaction,
    prompt: LockedPrompt,
    id: string,
  ): Promise<PromptVersionView> {
    return this.setActiveVersion(
      transaction,
      prompt,
      id,
      sql`earlier_version_ids || active_version_id`,
    );
  }

  private async setActiveVersion(
    transaction: Transaction,
    prompt: LockedPrompt,
    id: string,
    earlier: Statement,
  ): Promise<PromptVersionView> {
    await transaction.query(sql`
      UPDATE prompts SET active_version_id = ${id}, earlier_version_ids = ${earlier},
        updated_at = now()
      WHERE id = ${prompt.id}`);
    await transaction.query(sql`UPDATE prompt_versions SET activated_at = now() WHERE id = ${id}`);
    await this.active.clearOnCommit(transaction);
    return find(transaction, prompt.id, id);
  }
}
