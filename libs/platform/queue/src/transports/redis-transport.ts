import { once } from 'node:events';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { Timeout } from '#platform/timeout';
import {
  JOB_OPTIONS,
  type TransportListeners,
  type WakeUp,
  type WakeUpTransport,
} from './wake-up-transport.js';

const RECONNECT_MILLISECONDS = 500;
const ANSWER_MILLISECONDS = 3000;

/** BullMQ on Redis. Without Redis, jobs only start later, so nothing here waits long for it. */
export async function createRedisTransport(
  url: string,
  name: string,
  { onWakeUp, onError }: TransportListeners,
): Promise<WakeUpTransport> {
  const retryStrategy = (): number => RECONNECT_MILLISECONDS;
  let lastError = new Error('Redis does not answer.');
  const sender = new Redis(url, {
    retryStrategy,
    enableOfflineQueue: false,
    commandTimeout: ANSWER_MILLISECONDS,
  }).on('error', (error: Error) => onError((lastError = error)));
  let queue: Queue<WakeUp> | undefined;
  let worker: Worker<WakeUp> | undefined;
  let receiver: Redis | undefined;

  // BullMQ does not recover from a first connection that fails, so it gets one that is ready.
  sender.once('ready', () => {
    queue = new Queue<WakeUp>(name, {
      connection: sender,
      defaultJobOptions: JOB_OPTIONS,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
    }).on('error', onError);
    if (!onWakeUp) return;
    receiver = new Redis(url, { retryStrategy, maxRetriesPerRequest: null }).on('error', onError);
    worker = new Worker<WakeUp>(name, ({ data }) => onWakeUp(data), {
      connection: receiver,
      concurrency: 4,
      runRetryDelay: RECONNECT_MILLISECONDS,
      skipVersionCheck: true,
    }).on('error', onError);
  });
  using timeout = new Timeout(ANSWER_MILLISECONDS);
  await once(sender, 'ready', { signal: timeout.signal }).catch(onError);

  const whenReady = (work: () => Promise<unknown> | undefined): Promise<unknown> =>
    (sender.status === 'ready' ? work() : undefined) ?? Promise.reject(lastError);
  return {
    enqueue: (wakeUp, delay) => whenReady(() => queue?.add('wake', wakeUp, { delay })),
    ping: () => whenReady(() => sender.ping()),
    async close() {
      await Promise.all([worker?.close(true), queue?.close()]);
      sender.disconnect();
      receiver?.disconnect();
    },
  };
}
