import { Injectable } from '@nestjs/common';
import { isWaitInSeconds, MAX_WAIT_SECONDS } from '#orchestration/recipes';
import { isTimestamp } from '#platform/http';
import { isRecord, stringifyJson } from '#platform/json';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { StepError } from '../../engine/plan/run-state.js';
import { type EventTopic, eventWaitKey, TOPIC_TEXT, toTopicText } from '../../waits/event-topic.js';
import { InboundEventRepository } from '../../waits/inbound-event.repository.js';
import { StepContext, type StepHandler } from '../step-handler.js';

function invalidValue(field: string, value: unknown, wanted: string): StepError {
  const shown = stringifyJson(value).slice(0, 100).toWellFormed();
  return new StepError('invalid_value', `Its ${field} must be ${wanted}, and is ${shown}.`);
}

/** When a timer that starts now ends, in epoch milliseconds. */
function endOfTimer({ seconds, until }: Record<string, unknown>): number {
  if (until === undefined) {
    const number = typeof seconds === 'string' && seconds.trim() !== '' ? Number(seconds) : seconds;
    if (isWaitInSeconds(number)) return Date.now() + Math.ceil(number * 1000);
    throw invalidValue('seconds', seconds, `a number from 0 to ${MAX_WAIT_SECONDS}`);
  }
  const text = typeof until === 'string' ? until.trim() : until;
  const time = isTimestamp(text) ? Date.parse(text) : NaN;
  if (time <= Date.now() + MAX_WAIT_SECONDS * 1000) return Math.max(time, Date.now());
  throw invalidValue(
    'until',
    until,
    'a time with its offset, such as 2030-01-31T09:00:00Z, and at most 366 days away',
  );
}

function topicOf(event: Record<string, unknown>): EventTopic {
  const name = toTopicText(event.name);
  if (name === undefined) throw invalidValue('event.name', event.name, TOPIC_TEXT);
  const key = toTopicText(event.key);
  // Without its key, the wait would take any event of that name.
  if ('key' in event && key === undefined) throw invalidValue('event.key', event.key, TOPIC_TEXT);
  return { name, key };
}

/** Waits for a time or an event, and holds no worker meanwhile. */
@Injectable()
export class WaitStepHandler implements StepHandler<'wait'> {
  readonly kind = 'wait';

  constructor(private readonly events: InboundEventRepository) {}

  prepare(context: StepContext<'wait'>): () => Promise<StepOutcome> {
    const input = context.recordInput(
      context.fillJson(context.step.input) as Record<string, unknown>,
    );
    const { event } = input;
    if (isRecord(event)) return () => this.waitForEvent(context, topicOf(event));
    return () => {
      const { wait } = context.before;
      const until = (wait?.type === 'timer' ? wait.until : undefined) ?? endOfTimer(input);
      return Promise.resolve(
        until > Date.now()
          ? { status: 'suspended', wait: { type: 'timer', until } }
          : context.complete({ timed_out: false, data: null }),
      );
    };
  }

  private async waitForEvent(
    context: StepContext<'wait'>,
    topic: EventTopic,
  ): Promise<StepOutcome> {
    const { before, run, step } = context;
    const now = Date.now();
    const { timeout_seconds = MAX_WAIT_SECONDS } = step.settings;
    const until =
      (before.wait?.type === 'event' ? before.wait.until : undefined) ??
      now + Math.ceil(timeout_seconds * 1000);
    const waitingSinceId = before.wait?.type === 'event' ? before.content.last_event_id : undefined;
    const { event, lastId } = await this.events.findNext(topic, run.row, until, waitingSinceId);
    if (event) {
      context.writes.push(this.events.buildReceiptSql(run.row, event.id));
      return context.complete({ timed_out: false, data: event.data });
    }
    if (until <= now) return context.complete({ timed_out: true, data: null });
    context.record({ last_event_id: waitingSinceId ?? lastId });
    context.writes.push(...this.events.buildSignalIfNewerSql(topic, lastId, context.key));
    return { status: 'suspended', wait: { type: 'event', key: eventWaitKey(topic), until } };
  }
}
