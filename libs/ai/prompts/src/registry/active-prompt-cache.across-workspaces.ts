import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, PubSub, sql, type Transaction } from '#platform/database';
import { Logger } from '#platform/observability';
import { PROMPT_VIEWS } from '../prompt-rows.js';
import type { PromptView } from '../prompt.view.js';

const CHANGED = 'prompts';
const FRESH_MILLISECONDS = 60_000;
const RETRY_MILLISECONDS = 1000;

type BySlug = ReadonlyMap<string, PromptView>;

/** Every prompt with its active version, in this process's memory. */
@Injectable()
export class ActivePromptCache {
  private current?: Promise<BySlug>;
  private lastRead: BySlug = new Map();
  private staleAt = 0;

  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly logger: Logger,
    pubSub: PubSub,
  ) {
    pubSub.subscribe(CHANGED, this.clear);
    pubSub.onReconnect(this.clear);
  }

  /**
   * Only the first caller after a change waits for Postgres. A stale cache is refreshed in the
   * background.
   */
  getAll(): Promise<BySlug> {
    const known = this.current;
    if (!known) return (this.current = this.reload());
    if (Date.now() >= this.staleAt) {
      const reading = this.reload();
      void reading.then(() => {
        if (this.current === known) this.current = reading;
      });
    }
    return known;
  }

  async clearOnCommit(transaction: Transaction): Promise<void> {
    await transaction.query(sql`SELECT ${PubSub.buildPublishSql(CHANGED, '')}`);
    transaction.afterCommit(this.clear);
  }

  private readonly clear = (): void => {
    this.current = undefined;
  };

  /** Never throws. If Postgres is unreachable, it returns what was read last. */
  private async reload(): Promise<BySlug> {
    this.staleAt = Date.now() + FRESH_MILLISECONDS;
    try {
      const prompts = await this.database.query(PROMPT_VIEWS);
      this.lastRead = new Map(prompts.map((prompt) => [prompt.slug, prompt]));
    } catch (err) {
      this.staleAt = Date.now() + RETRY_MILLISECONDS;
      this.logger.warn({ err }, 'cannot read the prompts');
    }
    return this.lastRead;
  }
}
