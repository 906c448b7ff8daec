import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `check` answers with something truthy, and answers with that. */
export async function until(check, what = String(check), seconds = 40) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(25);
  }
}
