import { Injectable } from '@nestjs/common';
import { EventStreamResponse, invalidRequest } from '#platform/http';
import { summaryOf } from './execution-announcer.js';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionWatch } from './execution-watch.js';
import type { Execution } from './execution.row.js';
import type { ExecutionView } from './execution.view.js';
import { hasEnded, type TimelineEvent } from './plan/run.js';

/** Events after which what they tell of never changes, so that a replay shows the same. */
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
    ...(RUN_ENDS.includes(type) && summaryOf(execution)),
  };
}

/** A run's timeline as server-sent events. An event's id is its place in the stored timeline. */
@Injectable()
export class ExecutionStream {
  constructor(
    private readonly history: ExecutionHistory,
    private readonly watch: ExecutionWatch,
  ) {}

  async open(executionId: string, lastEventId = ''): Promise<EventStreamResponse> {
    if (lastEventId && !/^\d{1,9}$/.test(lastEventId)) {
      throw invalidRequest('Last-Event-ID', 'must be the id of an event of this stream');
    }
    // While a refusal can still be a status.
    await this.history.get(executionId);
    let sent = Number(lastEventId);
    return new EventStreamResponse(async (stream) => {
      for await (const execution of this.watch.follow(executionId, stream.signal)) {
        const view = await this.history.view(execution);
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
