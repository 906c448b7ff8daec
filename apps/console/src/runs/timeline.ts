import { useEffect, useState } from 'react';
import { send } from '../api/client';
import { readEvents } from '../api/events';
import { queries } from '../api/queries';
import type { ChildRunCounts, StepResultView } from '../api/schema';

export interface RunEvent {
  readonly type: string;
  readonly at: string;
  readonly step_id?: string;
  readonly attempt?: number;
  /** Of an item or a round. */
  readonly index?: number;
}

type ItemCounts = Omit<ChildRunCounts, 'total'>;

export interface Timeline {
  readonly length: number;
  /** All but those of items, of which there can be 10,000 for each loop. */
  readonly events: readonly RunEvent[];
  readonly latest: readonly RunEvent[];
  /** By the loop's step. */
  readonly items: ReadonlyMap<string, ItemCounts>;
}

/** A stretch of a step's time: an attempt, or a wait. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly status: string;
}

const RECONNECT_MILLISECONDS = 2000;
const BATCH_MILLISECONDS = 150;
const LATEST_EVENTS = 200;
const SPAN_STARTS = ['step.started', 'step.running', 'step.waiting'];
const OUTCOMES: Record<string, string> = {
  'step.completed': 'completed',
  'step.failed': 'failed',
  'step.retrying': 'failed',
  'step.running': 'completed',
  'step.waiting': 'completed',
};

function timelineOf(all: readonly RunEvent[]): Timeline {
  const events: RunEvent[] = [];
  const outcomes = new Map<string, Map<number | undefined, string>>();
  for (const event of all) {
    const { type, step_id = '', index } = event;
    if (!type.startsWith('item.')) events.push(event);
    else
      outcomes.set(step_id, (outcomes.get(step_id) ?? new Map<number, string>()).set(index, type));
  }
  const items = [...outcomes].map(([stepId, byIndex]): [string, ItemCounts] => {
    const failed = [...byIndex.values()].filter((type) => type === 'item.failed').length;
    return [stepId, { completed: byIndex.size - failed, failed }];
  });
  return { length: all.length, events, latest: all.slice(-LATEST_EVENTS), items: new Map(items) };
}

function reread(): void {
  for (const route of [
    'GET /api/workflow-recipes/executions/{execution_id}',
    'GET /api/workflow-recipes/executions/{execution_id}/steps',
    'GET /api/approvals',
  ])
    void queries.invalidateQueries({ queryKey: [route] });
}

/** The run's events from its start, in batches. Any but an item's has the run read again. */
export function useTimeline(execution_id: string): Timeline {
  const [timeline, setTimeline] = useState(() => timelineOf([]));
  useEffect(() => {
    const stop = new AbortController();
    let seen: RunEvent[] = [];
    let shown = timelineOf([]);
    // After a reconnection the stream starts again, and is behind what is shown at first.
    const timer = setInterval(() => {
      if (seen.length <= shown.length) return;
      const next = timelineOf(seen);
      if (next.events.length > shown.events.length) reread();
      setTimeline((shown = next));
    }, BATCH_MILLISECONDS);
    const follow = async (): Promise<void> => {
      seen = [];
      const isWhole = await send(
        'GET /api/workflow-recipes/executions/{execution_id}/events',
        { execution_id },
        stop.signal,
      )
        .then((response) =>
          readEvents(response, (event) => {
            const { type, at, step_id, attempt, index } = event as RunEvent;
            seen.push({ type, at, step_id, attempt, index });
          }),
        )
        // Reading the run again, below, shows whatever is wrong.
        .catch(() => false);
      if (isWhole || stop.signal.aborted) return;
      reread();
      setTimeout(() => void follow(), RECONNECT_MILLISECONDS);
    };
    void follow();
    return () => {
      clearInterval(timer);
      stop.abort();
    };
  }, [execution_id]);
  return timeline;
}

export function spansOf(
  events: readonly RunEvent[],
  stepId: string,
  end: number,
  status: string,
): Span[] {
  const own = events.filter(({ step_id }) => step_id === stepId);
  return own.flatMap(({ type, at }, index) => {
    if (!SPAN_STARTS.includes(type)) return [];
    const next = own[index + 1];
    const outcome = next ? (OUTCOMES[next.type] ?? 'cancelled') : status;
    return [
      {
        from: Date.parse(at),
        to: next ? Date.parse(next.at) : end,
        status: type === 'step.waiting' ? 'waiting' : outcome,
      },
    ];
  });
}

/** A loop's stored counts lag behind its events, but only they include items kept from a retried run. */
export function countsOf(
  { step_id, status, child_runs: stored }: StepResultView,
  { items }: Timeline,
): ChildRunCounts | null {
  const told = items.get(step_id);
  if (!stored || !told || status === 'completed') return stored;
  return {
    total: stored.total,
    completed: Math.max(stored.completed, told.completed),
    failed: Math.max(stored.failed, told.failed),
  };
}
