import { createPostgresBackend, withBackend } from 'bullmq';
import {
  JOB_OPTIONS,
  type TransportListeners,
  type WakeUp,
  type WakeUpTransport,
} from './wake-up-transport.js';

const QUEUE = 'galley';
const { Queue, Worker } = withBackend(createPostgresBackend);

export async function createPostgresTransport(
  connectionString: string,
  { onWakeUp, onError }: TransportListeners,
): Promise<WakeUpTransport> {
  const connection = { connectionString, max: 2 };
  const queue = new Queue<WakeUp>(QUEUE, {
    connection: { ...connection, migrate: true },
    defaultJobOptions: JOB_OPTIONS,
  }).on('error', onError);
  await queue.waitUntilReady();
  const worker =
    onWakeUp &&
    new Worker<WakeUp>(QUEUE, ({ data }) => onWakeUp(data), { connection, concurrency: 4 });
  worker?.on('error', onError);
  return {
    enqueue: (wakeUp, delay) => queue.add('wake', wakeUp, { delay }),
    ping: () => queue.isPaused(),
    close: () => Promise.all([worker?.close(true), queue.close()]),
  };
}
