import { Injectable } from '@nestjs/common';
import { type EventType, OutboundEventsService } from '#integrations/outbound-webhooks';
import { totalUsage } from './insights/run-quality.js';
import type { Execution } from './store/execution.row.js';
import type { RunChange } from './store/run-change.js';

const ANNOUNCED = [
  'execution.completed',
  'execution.failed',
  'execution.cancelled',
  'execution.waiting',
] as const satisfies EventType[];

/** An event's data about a run. It leaves out the input and the prompts, which need an API key. */
export function toEventPayload({ row, steps }: Execution): object {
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
    usage: totalUsage(steps),
  };
}

/** Sends outbound webhooks for changes to runs. */
@Injectable()
export class ExecutionWebhookService {
  constructor(private readonly events: OutboundEventsService) {}

  /** Adds the change's outbound events to it, so that `write` commits both or neither. */
  async writeWithEvents<T>(
    execution: Execution,
    change: RunChange,
    write: (change: RunChange) => Promise<T>,
  ): Promise<T> {
    // A child run is part of its root, which is the one that subscribers know.
    if (change.row.parent_id !== null) return write(change);
    const types: EventType[] = ANNOUNCED.filter((type) =>
      change.events.some((event) => event.type === type),
    );
    if (change.row.quality?.below_threshold) types.push('execution.low_quality');
    if (types.length === 0) return write(change);
    return this.events.emitWithWrite(
      types,
      () => toEventPayload({ row: change.row, steps: execution.steps }),
      (statements) => write({ ...change, alongside: [...change.alongside, ...statements] }),
    );
  }
}
