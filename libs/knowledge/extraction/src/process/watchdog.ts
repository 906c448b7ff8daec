// A thread of the reader process. It acts even while a parser keeps the main thread busy, and it
// counts buffers, which the limit on the heap does not.
import { workerData } from 'node:worker_threads';

const CHECK_MILLISECONDS = 50;
const maxBytes = (workerData as number) * 2 ** 20;
const parent = process.ppid;

setInterval(() => {
  const isOrphan = process.ppid !== parent;
  if (isOrphan || process.memoryUsage.rss() > maxBytes) process.kill(process.pid, 'SIGKILL');
}, CHECK_MILLISECONDS);
