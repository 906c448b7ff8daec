import { execFileSync } from 'node:child_process';
import { cpus, loadavg, totalmem } from 'node:os';

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Does `work(n)` `count` times, `width` at a time. */
export async function inParallel(count, width, work) {
  let next = 0;
  const times = [];
  const startedAt = performance.now();
  const lane = async () => {
    while (next < count) {
      const from = performance.now();
      await work(next++);
      times.push(performance.now() - from);
    }
  };
  await Promise.all(Array.from({ length: width }, lane));
  return { perSecond: (count * 1000) / (performance.now() - startedAt), medianMs: median(times) };
}

export function residentMegabytes(pid) {
  return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;
}

export function describeMachine() {
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${cpus().length} cores (${cpus()[0].model}), ${memory} GiB, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`;
}
