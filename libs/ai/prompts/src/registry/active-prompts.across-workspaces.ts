import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, Signals, sql, type Transaction } from '#platform/database';
import { Logger } from '#platform/observability';
import { PROMPT_VIEWS } from '../prompt-rows.js';
import type { PromptView } from '../prompt.view.js';

const CHANGED = 'prompts';
const FRESH_MILLISECONDS = 60_000;
const RETRY_MILLISECONDS = 1000;

type BySlug = ReadonlyMap<string, PromptView>;

/** Every prompt with its active version, in this process's memory. */
@Injectable()
export class ActivePrompts {
  private current?: Promise<BySlug>;
  private lastRead: BySlug = new Map();
  private staleAt = 0;

  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly logger: Logger,
    signals: Signals,
  ) {
    signals.on(CHANGED, this.clear);
    signals.afterGap(this.clear);
  }

  /** Only the first caller after a change waits for Postgres. Age alone makes nobody wait. */
  all(): Promise<BySlug> {
    const known = this.current;
    if (!known) return (this.current = this.read());
    if (Date.now() >= this.staleAt) {
      const reading = this.read();
      void reading.then(() => {
        if (this.current === known) this.current = reading;
      });
    }
    return known;
  }

  async clearOnCommit(transaction: Transaction): Promise<void> {
    await transaction.query(sql`SELECT ${Signals.send(CHANGED, '')}`);
    transaction.afterCommit(this.clear);
  }

  private readonly clear = (): void => {
    this.current = undefined;
  };

  /** Never fails: without Postgres, what was read last is the best there is. */
  private async read(): Promise<BySlug> {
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
