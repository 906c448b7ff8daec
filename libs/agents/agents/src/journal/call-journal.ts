import { addUsage, ModelError, NO_USAGE, TokenUsage, UsageMeter } from '#ai/models';
import { currentWorkspaceId } from '#platform/context';
import {
  Database,
  identifier,
  joinSql,
  json,
  sql,
  Statement,
  violatedConstraint,
} from '#platform/database';
import { Lease } from '#platform/queue';
import { sha256Hex } from '#platform/secrets';

const MAX_JOURNAL_CHARACTERS = 48_000_000;

/** Stores finished calls, so that resumed work repeats none of them. */
export interface CallJournal {
  find(call: string): Promise<unknown>;
  save(call: string, result: object): Promise<void>;
  /** A key for a call's side effects. It is the same whenever and wherever that call is made. */
  idempotencyKeyOf(call: string): string;
}

/** Whose calls a journal holds. Each kind of owner has a table, so that they go with their owner. */
export interface JournalOwner {
  readonly table: string;
  /** The columns of the table that name the owner, and their values. */
  readonly columns: Readonly<Record<string, string | number>>;
  /** Names the work in its idempotency keys. A retry of the work has the same. */
  readonly identity: string;
  readonly attempt: number;
}

interface JournalEntry {
  readonly call: string;
  readonly attempt: number;
  /** The attempt's usage up to and including this call. */
  readonly usage: TokenUsage;
  readonly result: object;
  readonly characters: number;
}

/** The journal of an agent that another one asks, within the journal of that call. */
export function nestedJournal(journal: CallJournal, key: string): CallJournal {
  return {
    find: (call) => journal.find(`${key}/${call}`),
    save: (call, result) => journal.save(`${key}/${call}`, result),
    idempotencyKeyOf: (call) => journal.idempotencyKeyOf(`${key}/${call}`),
  };
}

/**
 * The finished calls of a step, a chat's answer or a background response. They survive a crash, a
 * wait and a retry. Each is written under the owner's lease, with the usage that it cost.
 */
export class StoredJournal implements CallJournal {
  /** Usage that has been taken from the meter, and may not have been written. */
  readonly unwritten = new Set<Statement>();
  private calls?: Promise<JournalEntry[]>;
  /** What this attempt used under earlier leases. */
  private earlier = NO_USAGE;
  private characters = 0;

  constructor(
    private readonly database: Database,
    private readonly lease: Pick<Lease, 'writeWhileHeld'>,
    private readonly owner: JournalOwner,
    readonly meter: UsageMeter,
  ) {}

  get usage(): TokenUsage {
    return addUsage(this.earlier, this.meter.total);
  }

  async find(call: string): Promise<unknown> {
    return (await (this.calls ??= this.load())).find((kept) => kept.call === call)?.result;
  }

  async save(call: string, result: object): Promise<void> {
    const { table, columns, attempt } = this.owner;
    const text = json(result);
    this.characters += text?.length ?? 0;
    if (this.characters > MAX_JOURNAL_CHARACTERS) {
      const message = `The calls' results are over ${MAX_JOURNAL_CHARACTERS} characters. Ask for less.`;
      throw new ModelError('run_too_large', message, { transient: false });
    }
    const usageWrites = this.takeUnsavedUsage();
    const names = joinSql(Object.keys(columns).map(identifier), ', ');
    const values = joinSql(
      Object.values(columns).map((value) => sql`${value}`),
      ', ',
    );
    const insert = sql`
      INSERT INTO ${identifier(table)} (${names}, call, attempt, usage, result)
      VALUES (${values}, ${call}, ${attempt}, ${json(this.usage)}, ${text})`;
    await this.lease.writeWhileHeld(insert, ...usageWrites).catch((error: unknown) => {
      // The write was repeated after a lost connection, and the first had committed.
      if (violatedConstraint(error) !== `${table}_pkey`) throw error;
    });
    for (const write of usageWrites) this.unwritten.delete(write);
  }

  /** It has the form of a UUID, which some APIs demand. */
  idempotencyKeyOf(call: string): string {
    const digest = sha256Hex(JSON.stringify([currentWorkspaceId(), this.owner.identity, call]));
    return digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }

  /** All that is not known to be written, including the usage of a `save` that failed. */
  listUnwrittenUsage(): Statement[] {
    this.takeUnsavedUsage();
    return [...this.unwritten];
  }

  /** Commit these when the work is done. Work that never used its journal has nothing to clear. */
  buildClearSql(): Statement[] {
    return this.calls ? [sql`DELETE FROM ${this.ownRows}`] : [];
  }

  private takeUnsavedUsage(): Statement[] {
    const writes = this.meter.takePendingUsageWrites();
    for (const write of writes) this.unwritten.add(write);
    return writes;
  }

  private get ownRows(): Statement {
    const { table, columns } = this.owner;
    const conditions = Object.entries(columns).map(
      ([name, value]) => sql`${identifier(name)} = ${value}`,
    );
    return sql`${identifier(table)} WHERE ${joinSql(conditions, ' AND ')}`;
  }

  private async load(): Promise<JournalEntry[]> {
    const calls = await this.database.query(sql<JournalEntry>`
      SELECT call, attempt, usage, result, length(result::text) AS characters FROM ${this.ownRows}`);
    for (const { attempt, usage, characters } of calls) {
      this.characters += characters;
      const isLater = usage.total_tokens > this.earlier.total_tokens;
      if (attempt === this.owner.attempt && isLater) this.earlier = usage;
    }
    return calls;
  }
}
