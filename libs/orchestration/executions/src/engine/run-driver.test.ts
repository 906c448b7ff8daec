import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NO_USAGE } from '#ai/models';
import { ExecutionConfig, RecipePlan } from '#orchestration/recipes';
import { stepGraphs } from '../../../../../test/support/step-graphs.js';
import { hasEnded } from './plan/run-state.js';
import { RunDriver } from './run-driver.js';
import { TrackedRun } from './tracked-run.js';

const OVER = ['completed', 'failed', 'skipped'];

class Crash extends Error {}

/** Drives a run to its end through worker after worker. `lives` says after how many acts each dies. */
async function simulate({ steps, execution_config }, lives, scheduler) {
  const plan = new RecipePlan({
    inputs: null,
    outputs: null,
    steps: steps.map(({ settings }) => ({ ...settings, agent_id: 1, prompt_template: 'go' })),
    execution_config: { ...new ExecutionConfig(), ...execution_config },
  });
  const stored = {
    row: {
      status: 'pending',
      timeline: [],
      elapsed_ms: 0,
      interruptions: 0,
      input_data: {},
      updated_at: new Date(),
    },
    steps: new Map(),
  };
  const statusOf = (id) => stored.steps.get(id)?.progress.status;
  const violations = [];

  for (let worker = 0; !hasEnded(stored.row.status); worker++) {
    if (worker > 100) throw new Error('The run does not end.');
    let actsLeft = lives[worker] ?? Infinity;
    let inFlight = 0;
    const act = () => {
      if (actsLeft-- <= 0) throw new Crash();
    };
    const world = {
      lease: { stopping: false, signal: new AbortController().signal },
      async attemptStep({ id }) {
        act();
        const { after, faults } = steps.find(({ settings }) => settings.step_id === id);
        if (OVER.includes(statusOf(id))) violations.push(`${id} was called after it ended`);
        if (!after.every((other) => OVER.includes(statusOf(other))))
          violations.push(`${id} began early`);
        if (++inFlight > execution_config.parallel_limit) violations.push('too many at once');
        const fault = faults[stored.steps.get(id)?.progress.attempts ?? 0];
        await scheduler.schedule(Promise.resolve());
        inFlight--;
        const failure = { code: fault, message: fault, transient: fault === 'transient' };
        return {
          outcome: fault ? { status: 'failed', failure } : { status: 'completed' },
          content: { output: id },
          facts: {},
          usage: NO_USAGE,
          durationMs: 1,
          usageWrites: [],
          outcomeWrites: [],
        };
      },
      async checkpoint(change, next) {
        await scheduler.schedule(Promise.resolve());
        act();
        if (hasEnded(stored.row.status)) violations.push('written after its end');
        if (hasEnded(change.row.status) !== (next === 'done'))
          violations.push('left with no worker');
        stored.row = change.row;
        for (const [id, state] of change.steps) stored.steps.set(id, state);
        // The write has committed, but the worker may die before it hears so.
        act();
      },
    };
    const driving = new RunDriver(new TrackedRun(stored, plan), world).drive().catch((error) => {
      if (!(error instanceof Crash)) throw error;
    });
    await scheduler.waitFor(driving);
  }
  return { ...stored, violations };
}

it('honours dependencies and parallel_limit, and ends once, whatever fails or crashes', async () => {
  const lives = fc.array(fc.nat(12), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(stepGraphs, lives, fc.scheduler(), async (graph, crashes, scheduler) => {
      const { row, steps, violations } = await simulate(graph, crashes, scheduler);
      const { max_retries } = graph.execution_config;
      const isFatal = ({ settings, faults }) =>
        settings.error_handling !== 'continue' &&
        settings.when?.equals === undefined &&
        (faults.includes('permanent') || faults.length > max_retries);

      expect(violations).toEqual([]);
      expect(
        row.timeline.filter(({ type }) => /^execution.(completed|failed)/.test(type)),
      ).toHaveLength(1);
      expect(row.status).toBe(graph.steps.some(isFatal) ? 'failed' : 'completed');
      if (row.status === 'completed') expect(steps.size).toBe(graph.steps.length);
      for (const { progress } of steps.values())
        expect(progress.attempts).toBeLessThanOrEqual(max_retries + 1);
    }),
    { numRuns: 300 },
  );
});
