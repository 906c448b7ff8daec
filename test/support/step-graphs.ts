import fc from 'fast-check';

const step = fc.record({
  /** Which of the earlier steps it needs, and whether by `pass_to` or by naming it. */
  needs: fc.array(fc.constantFrom('no', 'no', 'condition', 'pass_to'), {
    minLength: 8,
    maxLength: 8,
  }),
  error_handling: fc.constantFrom('stop', 'continue', 'retry'),
  isSkipped: fc.constantFrom(false, false, false, true),
  /** What its first calls get. Later ones succeed. */
  faults: fc.array(fc.constantFrom('transient', 'transient', 'permanent'), { maxLength: 2 }),
});

/** Recipes of up to eight steps. Each step has the `after` that an engine must honour. */
export const stepGraphs = fc
  .record({
    steps: fc.array(step, { minLength: 1, maxLength: 8 }),
    mode: fc.constantFrom('parallel', 'parallel', 'sequential'),
    parallel_limit: fc.integer({ min: 1, max: 4 }),
    max_retries: fc.integer({ min: 0, max: 2 }),
  })
  .map(({ steps: drawn, ...config }) => {
    const steps = drawn.map(({ error_handling, faults }, index) => ({
      settings: { step_id: `s${index}`, order: index, error_handling },
      after: config.mode === 'sequential' ? drawn.slice(0, index).map((_, n) => `s${n}`) : [],
      faults,
    }));
    for (const [index, { settings, after }] of steps.entries()) {
      for (const [other, need] of drawn[index].needs.slice(0, index).entries()) {
        if (need === 'pass_to' && !steps[other].settings.pass_to) {
          steps[other].settings.pass_to = settings.step_id;
        } else if (need === 'condition' && !settings.when) {
          const comparison = drawn[index].isSkipped ? 'equals' : 'not_equals';
          settings.when = { path: `steps.s${other}.output`, [comparison]: 'never said' };
        } else continue;
        after.push(`s${other}`);
      }
    }
    return { steps, execution_config: { ...config, retry_delay: 0 } };
  });
