// Work of every kind under faults of every kind, checked from the outside.
//   npm run chaos -- [--mode embedded|server] [--runs 10000] [--faults 50] [--seed 1] [--break-fencing]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { embedded, server } from './chaos/installations.js';
import { Tenant } from './chaos/tenant.js';
import { Witness } from './chaos/witness.js';
import { describeMachine, inParallel } from './support/measure.js';

const TENANTS = 4;
const SETTLE_MILLISECONDS = 180_000;

const { values: options } = parseArgs({
  options: {
    mode: { type: 'string', multiple: true, default: ['embedded', 'server'] },
    runs: { type: 'string', default: '10000' },
    faults: { type: 'string', default: '50' },
    seed: { type: 'string', default: '1' },
    'break-fencing': { type: 'boolean', default: false },
  },
});
const [runs, faults] = [options.runs, options.faults].map(Number);

/** The seed fixes which faults come, and in which order. What they hit is up to the clock. */
function randomFrom(seed) {
  let state = (seed * 7919) % 2_147_483_647 || 1;
  return (below) => (state = (state * 48_271) % 2_147_483_647) % below;
}

async function trial(mode) {
  const random = randomFrom(Number(options.seed));
  const witness = await Witness.start();
  const preload = options['break-fencing'] && new URL('chaos/no-fencing.js', import.meta.url);
  const env = {
    ...witness.env,
    GALLEY_LEASE_SECONDS: '2',
    GALLEY_DRAIN_SECONDS: '0',
    ...(preload && { NODE_OPTIONS: `--import=${preload}` }),
  };
  const galley = await { embedded, server }[mode](env, witness);
  const kinds = Object.entries({
    ...galley.faults,
    'provider errors': () => witness.failFor(1000),
  });
  const [startedAt, counts] = [Date.now(), {}];
  try {
    const tenants = await Promise.all(
      Array.from({ length: TENANTS }, (_, n) => Tenant.at(galley, witness, n)),
    );
    for (let round = 0; round < faults; round++) {
      const [name, inflict] = kinds[random(kinds.length)];
      const [delay, victim, tenant] = [random(600), random(1000), tenants[round % TENANTS]];
      counts[name] = (counts[name] ?? 0) + 1;
      await Promise.all([
        inParallel(Math.ceil(runs / faults), 16, (n) => tenants[n % TENANTS].sendEvent()),
        ...[tenant.upload(), tenant.startBatch(), tenant.approveWaiting()],
        sleep(delay).then(() => inflict(victim)),
      ]);
      process.stdout.write('.');
    }
    const deadline = Date.now() + SETTLE_MILLISECONDS;
    const totals = {};
    for (const tenant of tenants) {
      for (const [name, count] of Object.entries(await tenant.settleAndCheck(deadline)))
        totals[name] = (totals[name] ?? 0) + count;
    }
    console.log(
      `\n${mode}, ${Math.round((Date.now() - startedAt) / 1000)} s:`,
      { ...totals, 'calls in flight that were made again': witness.repeats },
      counts,
    );
  } finally {
    await galley.stop();
  }
  for (const violation of witness.violations.slice(0, 10)) console.log(`  ${violation}`);
  console.log(`${witness.violations.length} violations.`);
  return witness.violations.length === 0;
}

console.log(describeMachine());
let passed = true;
for (const mode of options.mode) passed = (await trial(mode)) && passed;
process.exit(passed ? 0 : 1);
