import { Injectable } from '@nestjs/common';
import { RecipePlan } from '#orchestration/recipes';
import { EventStreamResponse, invalidRequest } from '#platform/http';
import { stepResultView } from './api/execution.view.js';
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
    const plan = await this.history.getPlan(await this.history.getOutline(executionId));
    let sent = Number(lastEventId);
    return new EventStreamResponse(async (stream) => {
      for await (const outline of this.watch.watchOutline(executionId, stream.signal)) {
        for (const event of outline.row.timeline.slice(sent)) {
          await stream.send({
            id: ++sent,
            event: event.type,
            data: await this.loadEventData(event, outline, plan),
          });
        }
        if (hasEnded(outline.row.status)) stream.finish();
      }
    });
  }

  /** Reads only the text that this event carries. */
  private async loadEventData(
    event: TimelineEvent,
    outline: Execution,
    plan: RecipePlan,
  ): Promise<object> {
    const { type, step_id, attempt } = event;
    const { execution_id } = outline.row;
    const data = { type, execution_id, at: new Date(event.at), step_id, attempt };
    const step = STEP_ENDS.includes(type) && plan.steps.find(({ id }) => id === step_id);
    if (step) {
      const { steps } = await this.history.findStepsById(execution_id, [step.id]);
      return { ...data, step: stepResultView(step, { row: outline.row, steps }) };
    }
    if (!RUN_ENDS.includes(type)) return data;
    const row = { ...outline.row, output_data: await this.history.getOutput(execution_id) };
    return { ...data, ...toEventPayload({ row, steps: outline.steps }) };
  }
}
