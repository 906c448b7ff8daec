import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

const URGENT = {
  type: 'object',
  required: ['urgent'],
  properties: { urgent: { type: 'boolean' } },
};

const runOf = async (steps, execution_config = {}, input = {}) =>
  acme.run(await acme.recipe(steps, { execution_config }), input);
const statusesOf = ({ step_results }) => step_results.map(({ status }) => status);
const sentFor = (start) => JSON.stringify(model.callsFor(start).at(-1).body.messages);

describe.concurrent('execution_config', () => {
  it('runs one step at a time in sequential mode, and parallel_limit at once in parallel', async () => {
    const mostAtOnce = async (name, execution_config) => {
      const release = model.hold(name);
      const run = await acme.execute(await acme.recipe(Array(5).fill(name), { execution_config }));
      const { step_results } = await until(async () => {
        const execution = await acme.execution(run);
        return statusesOf(execution).includes('running') && execution;
      });
      await model.untilCalled(name, step_results.length);
      const called = model.callsFor(name).length;
      release();
      expect(statusesOf(await acme.outcomeOf(run))).toEqual(Array(5).fill('completed'));
      return called;
    };

    expect(await mostAtOnce('in turn', { mode: 'sequential' })).toBe(1);
    expect(await mostAtOnce('by three', { mode: 'parallel', parallel_limit: 3 })).toBe(3);
    expect(await mostAtOnce('all five', { mode: 'parallel' })).toBe(5);
  });

  it('calls max_retries more times after a transient failure, and never after another', async () => {
    model.on('busy', { status: 503 });
    model.on('wrong', { status: 400, body: { error: { message: 'no such model' } } });
    const busy = await runOf(['busy'], { max_retries: 3, retry_delay: 0 });
    const wrong = await runOf(['wrong'], { max_retries: 3, retry_delay: 0 });

    expect([busy.status, busy.step_results[0].attempts, model.callsFor('busy').length]).toEqual([
      'failed',
      4,
      4,
    ]);
    expect(model.callsFor('wrong')).toHaveLength(1);
    expect(wrong.error_message).toMatch(/Step "s1" failed.*no such model/);
  });

  it.each([
    ['fixed', 1],
    ['linear', 3],
    ['exponential', 4],
  ])('waits by retry_delay and the %s strategy', async (backoff_strategy, factor) => {
    model.on(backoff_strategy, { status: 500 });
    const execution_config = { backoff_strategy, retry_delay: 100_000, max_retries: 5 };
    const run = await acme.execute(await acme.recipe([backoff_strategy], { execution_config }));
    const untilWaiting = (attempts) =>
      until(async () => {
        const [step] = (await acme.execution(run)).step_results;
        return step?.attempts === attempts && step.retry_at;
      });
    for (const attempts of [1, 2]) {
      await untilWaiting(attempts);
      await galley.sql(`
        UPDATE execution_waits SET until = now() WHERE execution_id = '${run.execution_id}';
        UPDATE executions SET due_at = now() WHERE execution_id = '${run.execution_id}'`);
    }

    const wait = new Date(await untilWaiting(3)) - model.callsFor(backoff_strategy)[2].at;
    expect(wait / 100_000).toBeGreaterThanOrEqual(factor);
    expect(wait / 100_000).toBeLessThan(factor * 1.3);
  });

  it('honours Retry-After', async () => {
    model.on('limited', { status: 429, headers: { 'retry-after': '1' } }, 'fine');
    await runOf(['limited'], { retry_delay: 0 });

    const [first, second] = model.callsFor('limited');
    expect(second.at - first.at).toBeGreaterThanOrEqual(1000);
  });

  it.each([
    ['per_step_timeout', 'timeout', 2],
    ['total_timeout', 'total_timeout', 1],
  ])('aborts the call at %s', async (setting, error_code, calls) => {
    model.hold(setting);
    const run = await runOf([setting, 'never reached'], { [setting]: 2, retry_delay: 0 });

    expect(run).toMatchObject({
      status: 'failed',
      error_code,
      step_results: [{ status: 'failed' }],
    });
    await until(() => model.callsFor(setting).every(({ aborted }) => aborted));
    expect(model.callsFor(setting)).toHaveLength(calls);
  });

  it('shows a step earlier outputs with shared memory, and only what it is handed when isolated', async () => {
    const steps = (name) => ['kept back', { prompt_template: 'handed on', pass_to: 's3' }, name];
    await runOf(steps('shared'), {}, { hidden: 'the input' });
    await runOf(steps('isolated'), { memory_isolation: 'isolated' }, { hidden: 'the input' });

    expect(sentFor('shared')).toMatch(/the input.*re: kept back.*re: handed on/);
    expect(sentFor('isolated')).toContain('re: handed on');
    expect(sentFor('isolated')).not.toMatch(/the input|kept back/);
  });

  it('scores a run from its own facts, and holds it against quality_threshold', async () => {
    model.on('shaky', { status: 500 }, 'ok', { status: 500 }, 'ok');
    const lenient = await runOf(['shaky'], { retry_delay: 0 });
    const strict = await runOf(['shaky'], { retry_delay: 0, quality_threshold: 0.95 });

    expect(lenient.quality).toMatchObject({
      completeness: 1,
      accuracy: 1,
      reliability: 0.5,
      cost: 1,
    });
    expect(lenient.quality_score).toBeCloseTo(0.9, 1);
    expect([lenient.quality.below_threshold, strict.quality.below_threshold]).toEqual([
      false,
      true,
    ]);
    expect((await runOf(['steady'])).quality.grade).toBe('A');
  });

  it('learns from runs and names the step and the evidence, unless auto_learn is off', async () => {
    model.on('learn late', () => sleep(5000, 'late'));
    const execution_config = { per_step_timeout: 2, max_retries: 0 };
    const recipe = await acme.recipe(['first', 'learn {input.pace}'], { execution_config });
    await Promise.all(['soon', 'soon', 'late'].map((pace) => acme.run(recipe, { pace })));
    const path = `${RECIPES}/${recipe.id}`;

    const { learning_data } = await acme.get(path);
    expect(learning_data).toMatchObject({ runs_analyzed: 3, runs_completed: 2 });
    expect(learning_data.failure_patterns).toMatchObject([
      { step_id: 's2', code: 'timeout', runs: 1 },
    ]);
    expect((await acme.get(`${path}/suggestions`)).items[0].message).toMatch(
      /^Step 2 \("s2"\) timed out in 1 of 3 runs; its slowest success took [\d.]+ s/,
    );

    await acme.put(path, { execution_config: { auto_learn: false } });
    await acme.run(recipe, { pace: 'soon' });
    expect((await acme.get(path)).learning_data.runs_analyzed).toBe(0);
  });

  it('estimates complexity and the longest run', async () => {
    const steps = [{ prompt_template: 'a', pass_to: 's3' }, 'b', 'c'];
    const execution_config = { mode: 'parallel', max_retries: 3, per_step_timeout: 100 };

    expect(await acme.recipe(steps, { execution_config })).toMatchObject({
      complexity_score: 24 + 5 + 10 + 5,
      complexity_level: 'moderate',
      max_duration_seconds: 200,
    });
    expect((await acme.recipe(steps)).max_duration_seconds).toBe(900);
  });
});

describe.concurrent('steps', () => {
  it('tells the model the expected_output', async () => {
    await runOf([{ prompt_template: 'expecting', expected_output: 'A haiku' }]);
    expect(sentFor('expecting')).toContain('A haiku');
  });

  it('makes pass_to a dependency in parallel mode, and its output the previous one', async () => {
    const steps = ['got {previous_output}', { prompt_template: 'giver', pass_to: 's1' }];
    const { step_results } = await runOf(steps, { mode: 'parallel' });
    expect(step_results[0].prompt).toBe('got re: giver');
  });

  it('stops at a failed step, or goes on with error_handling "continue"', async () => {
    model.on('broken', { status: 400 });
    const steps = (error_handling) => [{ prompt_template: 'broken', error_handling }, 'next'];
    const [stopped, continued] = [await runOf(steps('stop')), await runOf(steps('continue'))];

    expect([stopped.status, ...statusesOf(stopped)]).toEqual(['failed', 'failed']);
    expect([continued.status, ...statusesOf(continued)]).toEqual([
      'completed',
      'failed',
      'completed',
    ]);
    expect(continued.quality.completeness).toBe(0.5);
  });

  it('asks again for output that misses output_schema only with error_handling "retry"', async () => {
    for (const name of ['once', 'twice']) model.on(name, '{"urgent": "very"}', '{"urgent": true}');
    const step = (prompt_template, error_handling) => ({
      prompt_template,
      error_handling,
      output_schema: URGENT,
    });
    const once = await runOf([step('once', 'stop')], { retry_delay: 0 });
    const twice = await runOf([step('twice', 'retry')], { retry_delay: 0 });

    expect(once).toMatchObject({
      error_code: 'invalid_output',
      error_message: expect.stringMatching(/urgent must be boolean/),
    });
    expect(twice.output_data.structured_output).toEqual({ urgent: true });
    expect(sentFor('twice')).toContain('urgent must be boolean');
  });

  it('reads fenced JSON, branches on its fields, and fills them into later templates', async () => {
    model.on('fenced', 'Here it is:\n```json\n{"urgent": true, "team": "ops"}\n```');
    const when = (equals) => ({ path: 'steps.s1.output.urgent', equals });
    const run = await runOf([
      { prompt_template: 'fenced', output_schema: URGENT },
      { prompt_template: 'page {steps.s1.output.team}', when: when(true) },
      { prompt_template: 'file it', when: when(false) },
    ]);

    expect(statusesOf(run)).toEqual(['completed', 'completed', 'skipped']);
    expect(run.output_data.final_output).toBe('re: page ops');
    expect(model.callsFor('file it')).toEqual([]);
  });

  it.each([
    [{ not_equals: 5 }, 4, 5],
    [{ in: ['a', 'b'] }, 'b', 'c'],
    [{ contains: 'bug' }, ['ui', 'bug'], ['bugs']],
    [{ contains: 'fund' }, 'refund', 'return'],
    [{ greater_than: 3 }, 4, 3],
    [{ less_than: 3 }, '2', 'two'],
    [{ equals: 250 }, ' 250.0', '25'],
    [{ equals: true }, 'True', 'yes'],
    [{ equals: '007' }, '007', '7'],
    [{ exists: true }, 0, null],
  ])('runs a step when %j holds', async (comparison, yes, no) => {
    const recipe = await acme.recipe([
      { prompt_template: 'x', when: { path: 'input.v', ...comparison } },
    ]);
    const runs = [await acme.run(recipe, { v: yes }), await acme.run(recipe, { v: no })];
    expect(runs.flatMap(statusesOf)).toEqual(['completed', 'skipped']);
  });

  it('fails on an empty or oversized answer, and marks one that was cut short', async () => {
    model.on('nothing', { content: null });
    model.on('too much', 'x'.repeat(500_001));
    model.on('cut', { content: 'The answer is', finish_reason: 'length' });

    expect((await runOf(['nothing'])).error_code).toBe('empty_output');
    expect((await runOf(['too much'])).error_code).toBe('output_too_large');
    expect((await runOf(['cut'])).step_results).toMatchObject([
      { status: 'completed', truncated: true },
    ]);
  });

  it('refuses input that misses inputs, naming the field, and checks the result against outputs', async () => {
    model.on('result good', '{"urgent": false}');
    const inputs = { type: 'object', properties: { kind: { enum: ['good', 'bad'] } } };
    const recipe = await acme.recipe(['result {kind}'], { inputs, outputs: URGENT });

    expect(
      await acme.refusal('POST', `${RECIPES}/${recipe.id}/execute`, { input_data: { kind: 1 } }),
    ).toMatchObject({ status: 400, param: 'input_data.kind' });
    expect((await acme.run(recipe, { kind: 'good' })).output_data.structured_output).toEqual({
      urgent: false,
    });
    expect(await acme.run(recipe, { kind: 'bad' })).toMatchObject({
      status: 'failed',
      error_code: 'invalid_result',
    });
  });
});

it('runs the examples of docs/recipes.md', async () => {
  const reader = await galley.newWorkspace();
  const agent = await reader.agent();
  model.on('Is this urgent?', '{"urgent": true}');
  const ends = [];
  for (const [, text] of readFileSync('docs/recipes.md', 'utf8').matchAll(/```json\n(.*?)```/gs)) {
    const recipe = await reader.post(
      RECIPES,
      text.replaceAll('"agent_id": 1', `"agent_id": ${agent.id}`),
    );
    const run = await reader.execute(recipe, { text: 'The site is down' });
    const { status } = await reader.untilStatus(run, 'completed', 'failed', 'waiting');
    if (status === 'waiting')
      await reader.post(`${RECIPES}/executions/${run.execution_id}/approve`);
    ends.push([status, ...statusesOf(await reader.outcomeOf(run))].join(' '));
  }

  expect(ends).toEqual([
    'completed completed completed',
    'waiting completed completed',
    'completed completed completed completed',
  ]);
});
