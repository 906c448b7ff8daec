// The cost of a call of tenants' code, and how soon a runaway one fails. See docs/sandbox.md.
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { CodeSandbox } from '#platform/sandbox';

const CALLS = 3000;
const sandbox = new CodeSandbox(new Config({ GALLEY_CODE_SECONDS: '1' }));
const { signal } = new AbortController();
const run = (code) =>
  runAsSystem('bench', 'bench', () => sandbox.run({ code, inputJson: '{"n": 1}', signal }));

async function measure(name, count, work) {
  const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
  const outcome = await work().then(
    () => 'ok',
    (error) => error.code,
  );
  const { user, system } = process.cpuUsage(cpuBefore);
  const [ms, cpu] = [performance.now() - startedAt, (user + system) / 1000];
  const peak = Math.round(process.resourceUsage().maxRSS / 1024);
  const each = (total) => (total / count).toFixed(1);
  console.log(`${name}: ${outcome}, ${each(ms)} ms, ${each(cpu)} ms of CPU, peak ${peak} MB`);
}

await measure('nothing', 1, async () => {});
await measure('first call', 1, () => run('return input'));
await measure('each later call', CALLS, async () => {
  for (let call = 0; call < CALLS; call++) await run('return input.n + 1');
});
await measure('endless loop', 1, () => run('for (;;);'));
await measure('loop in a built-in', 1, () => run('[].indexOf.call({ length: 2 ** 50 }, 1)'));
await measure('memory hog', 1, () => run('for (const all = []; ; ) all.push("x".repeat(1e5))'));
