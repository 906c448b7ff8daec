import { Injectable } from '@nestjs/common';
import { EventStreamResponse, invalidRequest } from '#platform/http';
import type { ExecutionView } from './api/execution.view.js';
import { hasEnded, type TimelineEvent } from './engine/plan/run-state.js';
import { ExecutionWatcher } from './execution-watcher.service.js';
import { toEventPayload } from './execution-webhook.service.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import type { Execution } from './store/execution.row.js';

/**
 * After these events the step or run never changes, so its data can be sent with them on a replay
 * too.
 */
const STEP_ENDS = ['step.completed', 'step.failed', 'step.skipped'];
const RUN_ENDS = ['execution.completed', 'execution.failed', 'execution.cancelled'];

function dataOf(event: TimelineEvent, execution: Execution, view: ExecutionView): object {
  const { type, step_id, attempt } = event;
  return {
    type,
    execution_id: view.execution_id,
    at: new Date(event.at),
    step_id,
    attempt,
    step: STEP_ENDS.includes(type)
      ? view.step_results.find((step) => step.step_id === step_id)
      : undefined,
    ...(RUN_ENDS.includes(type) && toEventPayload(execution)),
  };
}

/** A run's timeline as server-sent events. An event's id is its place in the stored timeline. */
@Injectable()
export class ExecutionEventsService {
  constructor(
    private readonly history: ExecutionQueryRepository,
    private readonly watch: ExecutionWatcher,
  ) {}

  async openStream(executionId: string, lastEventId = ''): Promise<EventStreamResponse> {
    if (lastEventId && !/^\d{1,9}$/.test(lastEventId)) {
      throw invalidRequest('Last-Event-ID', 'must be the id of an event of this stream');
    }
    // Before the stream opens, so that an unknown run is still a 404.
    await this.history.get(executionId);
    let sent = Number(lastEventId);
    return new EventStreamResponse(async (stream) => {
      for await (const execution of this.watch.watchForChanges(executionId, stream.signal)) {
        const view = await this.history.toView(execution);
        for (const event of execution.row.timeline.slice(sent)) {
          await stream.send({
            id: ++sent,
            event: event.type,
            data: dataOf(event, execution, view),
          });
        }
        if (hasEnded(view.status)) stream.finish();
      }
    });
  }
}
