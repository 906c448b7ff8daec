import { Injectable } from '@nestjs/common';
import { Events, type EventType } from '#integrations/outbound-webhooks';
import type { Change } from './execution-store.js';
import type { Execution } from './execution.row.js';
import { usageOf } from './quality/quality.js';

const ANNOUNCED = [
  'execution.completed',
  'execution.failed',
  'execution.cancelled',
  'execution.waiting',
] as const satisfies EventType[];

/** What an event says of a run. Its input and prompts stay behind the API's keys. */
export function summaryOf({ row, steps }: Execution): object {
  return {
    execution_id: row.execution_id,
    workspace_id: row.workspace_id,
    recipe_id: row.recipe_id,
    recipe_version: row.recipe_version,
    status: row.status,
    output_data: row.output_data,
    error_code: row.error?.code ?? null,
    error_message: row.error?.message ?? null,
    waiting_steps: [...steps]
      .filter(([, { progress }]) => row.status === 'waiting' && progress.status === 'waiting')
      .map(([id]) => id),
    quality_score: row.quality?.score ?? null,
    quality: row.quality,
    usage: usageOf({ input: row.input_data, steps }),
  };
}

/** Tells a workspace's webhook endpoints of changes to its runs. */
@Injectable()
export class ExecutionAnnouncer {
  constructor(private readonly events: Events) {}

  /** Adds the change's outbound events to it, so that `write` commits both or neither. */
  async around<T>(
    execution: Execution,
    change: Change,
    write: (change: Change) => Promise<T>,
  ): Promise<T> {
    const types: EventType[] = ANNOUNCED.filter((type) =>
      change.events.some((event) => event.type === type),
    );
    if (change.row.quality?.below_threshold) types.push('execution.low_quality');
    if (types.length === 0) return write(change);
    return this.events.emitWith(
      types,
      () => summaryOf({ row: change.row, steps: execution.steps }),
      (statements) => write({ ...change, alongside: [...change.alongside, ...statements] }),
    );
  }
}
