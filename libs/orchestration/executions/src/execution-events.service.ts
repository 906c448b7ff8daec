import { Injectable } from '@nestjs/common';
import { findStep, type StepList } from '#orchestration/recipes';
import { EventStreamResponse, invalidRequest } from '#platform/http';
import { stepResultView } from './api/step-result.view.js';
import type { TimelineEvent } from './engine/plan/run-state.js';
import { ExecutionWatcher } from './execution-watcher.service.js';
import { toEventPayload } from './execution-webhook.service.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import type { ExecutionRow } from './store/execution.row.js';

/**
 * After these events the step or run never changes, so its data can be sent with them on a replay
 * too.
 */
const STEP_ENDS = ['step.completed', 'step.failed', 'step.skipped'];
const RUN_ENDS = ['execution.completed', 'execution.failed', 'execution.cancelled'];

/** A run's timeline as server-sent events. An event's id is its place in the stored timeline. */
@Injectable()
export class ExecutionEventsService {
  constructor(
    private readonly history: ExecutionQueryRepository,
    private readonly watcher: ExecutionWatcher,
  ) {}

  async openStream(executionId: string, lastEventId = ''): Promise<EventStreamResponse> {
    if (lastEventId && !/^\d{1,9}$/.test(lastEventId)) {
      throw invalidRequest('Last-Event-ID', 'must be the id of an event of this stream');
    }
    // Before the stream opens, so that an unknown run is still a 404.
    const outline = await this.history.getOutline(executionId);
    const plan = await this.history.getPlan(outline);
    let sent = Number(lastEventId);
    return new EventStreamResponse((stream) =>
      this.watcher.watch(executionId, stream.signal, async () => {
        for (;;) {
          const { events, hasMore, isEnd } = await this.history.findEventsAfter(executionId, sent);
          for (const event of events) {
            await stream.send({
              id: ++sent,
              event: event.type,
              data: await this.loadEventData(event, outline.row, plan),
            });
          }
          if (isEnd) stream.finish();
          if (!hasMore || stream.signal.aborted) return isEnd;
        }
      }),
    );
  }

  /** Reads only the text that this event carries. */
  private async loadEventData(
    { type, at, ...details }: TimelineEvent,
    row: ExecutionRow,
    plan: StepList,
  ): Promise<object> {
    const { execution_id } = row;
    const data = { type, execution_id, at: new Date(at), ...details };
    const step = STEP_ENDS.includes(type) && findStep(plan, details.step_id);
    if (step) {
      const steps = await this.history.findStep({ execution_id, step_id: step.id });
      return { ...data, step: stepResultView(step, { row: { ...row, timeline: [] }, steps }) };
    }
    if (!RUN_ENDS.includes(type)) return data;
    const ended = await this.history.getOutline(execution_id);
    const output_data = await this.history.getOutput(execution_id);
    return {
      ...data,
      ...toEventPayload({ row: { ...ended.row, output_data }, steps: ended.steps }),
    };
  }
}
