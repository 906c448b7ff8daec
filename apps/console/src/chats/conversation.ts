import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { api, send } from '../api/client';
import { readEvents } from '../api/events';
import { refresh } from '../api/queries';
import type { MessageView, ReplyView } from '../api/schema';

const SHOWN_MESSAGES = 200;

/** An answer that waited for an approval goes on in the background, with no stream. */
export function isUnfinished({ status }: MessageView): boolean {
  return status === 'writing' || status === 'waiting';
}

/** The end of the branch that leads to the newest message. */
export function useMessages(id: string, isPaused: boolean): UseQueryResult<MessageView[]> {
  return useQuery({
    queryKey: ['messages', id],
    refetchOnWindowFocus: !isPaused,
    refetchInterval: ({ state }) => !isPaused && state.data?.some(isUnfinished) === true && 1500,
    queryFn: async () => {
      const from = (skip: number): Promise<{ items: MessageView[]; total: number }> =>
        api('GET /api/chats/{id}/messages', { id, query: { skip, limit: SHOWN_MESSAGES } });
      const first = await from(0);
      const { items } =
        first.total > SHOWN_MESSAGES ? await from(first.total - SHOWN_MESSAGES) : first;
      const branch = items.slice(-1);
      for (const message of items.toReversed()) {
        if (message.id === branch[0]?.parent_id) branch.unshift(message);
      }
      return branch;
    },
  });
}

export interface Exchange extends ReplyView {
  readonly question: string;
}

interface Asking {
  readonly exchange?: Exchange;
  readonly ask: (question: string) => Promise<void>;
  readonly stop: () => void;
}

/** The exchange that is being streamed. Once it ends, it is read back as stored messages. */
export function useAsking(id: string): Asking {
  const [exchange, setExchange] = useState<Exchange>();
  const call = useRef<AbortController>(undefined);
  useEffect(() => () => call.current?.abort(), []);
  const ask = async (question: string): Promise<void> => {
    const { signal } = (call.current = new AbortController());
    let now: Exchange = { question, message: '', steps: [], sources: [], follow_up_questions: [] };
    setExchange(now);
    try {
      const body = { content: question, stream: true, include_follow_ups: true };
      await readEvents(
        await send('POST /api/chats/{id}/messages', { id, body }, signal),
        (data) => {
          const { content = '', ...replaced } = data as Partial<ReplyView> & { content?: string };
          now = { ...now, ...replaced, message: now.message + content };
          setExchange(now);
        },
      );
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await refresh();
      setExchange(undefined);
    }
  };
  return { exchange, ask, stop: () => call.current?.abort() };
}
