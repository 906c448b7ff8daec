import { useDebouncedCallback } from '@mantine/hooks';
import { useEffect, useState } from 'react';
import { send } from '../api/client';
import { readEvents } from '../api/events';
import { queries } from '../api/queries';

export interface RunEvent {
  readonly type: string;
  readonly at: string;
  readonly step_id?: string;
  readonly attempt?: number;
}

/** A stretch of a step's time: an attempt, or the wait for approval. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly status: string;
}

const RECONNECT_MILLISECONDS = 2000;
const OUTCOMES: Record<string, string> = {
  'step.completed': 'completed',
  'step.failed': 'failed',
  'step.retrying': 'failed',
};

/** The run's events from its start. Each of them has the run read again. */
export function useRunEvents(execution_id: string): RunEvent[] {
  const [events, setEvents] = useState<RunEvent[]>([]);
  const reread = useDebouncedCallback(() => {
    void queries.invalidateQueries({
      queryKey: ['GET /api/workflow-recipes/executions/{execution_id}'],
    });
  }, 50);
  useEffect(() => {
    const stop = new AbortController();
    const follow = async (): Promise<void> => {
      const seen: RunEvent[] = [];
      const isWhole = await send(
        'GET /api/workflow-recipes/executions/{execution_id}/events',
        { execution_id },
        stop.signal,
      )
        .then((response) =>
          readEvents(response, (event) => {
            seen.push(event as RunEvent);
            setEvents((known) => (seen.length > known.length ? [...seen] : known));
            reread();
          }),
        )
        // Reading the run again, below, shows whatever is wrong.
        .catch(() => false);
      if (isWhole || stop.signal.aborted) return;
      reread();
      setTimeout(() => void follow(), RECONNECT_MILLISECONDS);
    };
    void follow();
    return () => stop.abort();
  }, [execution_id, reread]);
  return events;
}

export function spansOf(
  events: readonly RunEvent[],
  stepId: string,
  end: number,
  status: string,
): Span[] {
  const own = events.filter(({ step_id }) => step_id === stepId);
  return own.flatMap(({ type, at }, index) => {
    if (type !== 'step.started' && type !== 'step.waiting') return [];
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
