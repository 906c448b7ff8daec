import { describe, expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

it('makes a version of each save, and changes only what it is given', async () => {
  const recipe = await acme.recipe(['one'], {
    template_id: 'mine',
    execution_config: { max_retries: 3 },
  });
  const changed = await acme.put(`${RECIPES}/mine`, {
    name: 'New',
    execution_config: { retry_delay: 1 },
  });

  expect(changed).toMatchObject({ id: recipe.id, name: 'New', version: 2, steps: recipe.steps });
  expect(changed.execution_config).toMatchObject({
    max_retries: 3,
    retry_delay: 1,
    total_timeout: 1800,
  });
  await expect(galley.sqlIn(acme, `UPDATE recipe_versions SET name = ''`)).rejects.toThrow(
    'permission denied',
  );
});

it('keeps the history of a deleted recipe, newest first', async () => {
  const recipe = await acme.recipe(['history']);
  const runs = [await acme.run(recipe), await acme.run(recipe)];
  await acme.delete(`${RECIPES}/${recipe.id}`);

  expect((await acme.send('GET', `${RECIPES}/${recipe.id}`)).status).toBe(404);
  expect((await acme.send('POST', `${RECIPES}/${recipe.id}/execute`)).status).toBe(404);
  expect((await acme.get(`${RECIPES}/${recipe.id}/executions?status=completed`)).items).toEqual(
    runs.reverse(),
  );
  expect((await acme.get(`${RECIPES}/${recipe.id}/executions?status=failed`)).total).toBe(0);
});

const step = (fields) => ({ prompt_template: 'x', ...fields });

it.each([
  ['no steps', [], {}, 'steps'],
  ['too many steps', Array(51).fill('x'), {}, 'steps'],
  ['too long a template', ['x'.repeat(50_001)], {}, 'steps[0].prompt_template'],
  ['a repeated id', ['x', step({ step_id: 's1' })], {}, 'steps[1].step_id'],
  ['a dangling reference', ['{steps.nope.output}'], {}, 'steps[0].prompt_template'],
  ['a mistyped reference', ['x', '{steps.s1.result}'], {}, 'steps[1].prompt_template'],
  ['a dangling pass_to', [step({ pass_to: 'nope' })], {}, 'steps[0].pass_to'],
  ['a later step', ['{steps.s2.output}', 'x'], {}, 'steps[0].prompt_template'],
  ['nothing previous', ['{previous_output}'], {}, 'steps[0].prompt_template'],
  [
    'a cycle',
    [step({ pass_to: 's2' }), step({ pass_to: 's1' })],
    { execution_config: { mode: 'parallel' } },
    'steps[1].pass_to',
  ],
  ['a condition with no comparison', [step({ when: { path: 'input.a' } })], {}, 'steps[0].when'],
  ['a bad schema', ['x'], { inputs: { type: 'thing' } }, 'inputs'],
  ['a schema on another server', ['x'], { inputs: { $ref: 'http://127.0.0.1:1/a' } }, 'inputs'],
  ['an unknown setting', ['x'], { execution_config: { speed: 1 } }, 'execution_config.speed'],
  ['a bad setting', ['x'], { execution_config: { mode: 'fast' } }, 'execution_config.mode'],
])('refuses %s on save', async (_, steps, fields, param) => {
  expect(await acme.refusal('POST', RECIPES, await acme.draft(steps, fields))).toMatchObject({
    status: 400,
    param,
  });
});

describe('templates', () => {
  const promptsOf = (run) => run.step_results.map(({ prompt }) => prompt);

  it('fills each kind of placeholder', async () => {
    model.on('fill', '{"n": [1, 2]}');
    const recipe = await acme.recipe(
      ['fill {input} {input.a.0} {name} {other}', '{previous_output}', '{steps.s1.output.n.1}'],
      { inputs: { properties: { name: {} } } },
    );

    expect(promptsOf(await acme.run(recipe, { a: [true], name: 'Jo', other: 1 }))).toEqual([
      'fill {"a":[true],"name":"Jo","other":1} true Jo {other}',
      '{"n": [1, 2]}',
      '2',
    ]);
  });

  it('lets braces, placeholders in the input and $& reach the model unchanged', async () => {
    const text = '{previous_output} $& {input} \0 \ud800';
    const run = await acme.run(await acme.recipe(['x', 'Reply as {"ok": true} {input.text}']), {
      text,
    });

    expect(model.callsFor('Reply as')[0].prompt).toBe(`Reply as {"ok": true} ${text}`);
    expect((await acme.execution(run)).input_data).toEqual({ text });
  });

  it('fails on a missing value and names it, unless the schema makes it optional', async () => {
    const recipe = await acme.recipe(['[{note}]', '{input.constructor}'], {
      inputs: { properties: { note: {} } },
    });
    const run = await acme.run(recipe);

    expect(run.step_results).toMatchObject([{ prompt: '[]' }, { status: 'failed', attempts: 1 }]);
    expect(run.error_message).toContain('{input.constructor}');
  });

  it('puts the input and earlier outputs before a template that uses neither', async () => {
    await acme.run(await acme.recipe(['early {input.topic}', 'plain']), { topic: 'tides' });

    expect(model.callsFor('early')[0].body.messages).toHaveLength(1);
    expect(model.callsFor('plain')[0].body.messages.map(({ content }) => content)).toEqual([
      'Input:\n{"topic":"tides"}\n\nOutput of step "s1":\nre: early tides',
      'plain',
    ]);
  });
});

describe('export and import', () => {
  async function exported() {
    const agent = await acme.agent({
      persona: 'Be brief.',
      tools: ['search_documents'],
      model: { temperature: 0.2 },
      configuration: { token: 'private-marker' },
    });
    const recipe = await acme.recipe([{ prompt_template: 'travelled', agent_id: agent.id }], {
      execution_config: { max_retries: 4 },
      schedule_config: { type: 'trigger' },
    });
    return { recipe, agent, file: await acme.get(`${RECIPES}/${recipe.id}/export`) };
  }

  it('moves a recipe with its agents and no secret to a workspace where it runs', async () => {
    const { recipe, file } = await exported();
    const other = await galley.newWorkspace();
    const copy = await other.post(`${RECIPES}/import`, file);

    for (const secret of ['private-marker', recipe.schedule_config.webhook_id, acme.id]) {
      expect(JSON.stringify([file, copy])).not.toContain(secret);
    }
    expect(copy).toMatchObject({ name: recipe.name, execution_config: recipe.execution_config });
    expect(copy.warnings.join()).toMatch(/configuration.*webhook/);
    expect((await other.run(copy)).status).toBe('completed');
    expect(model.callsFor('travelled')[0].body).toMatchObject({
      temperature: 0.2,
      messages: [{ content: 'Be brief.' }, {}],
      tools: [{ function: { name: 'search_documents' } }],
    });
  });

  it('names copies apart, reads a file saved on Windows, and leaves nothing of a bad one', async () => {
    const { agent, file } = await exported();
    const other = await galley.newWorkspace();
    const saved = `\ufeff${JSON.stringify(file, null, 2).replaceAll('\n', '\r\n')}`;
    for (const body of [file, saved, Buffer.from(saved, 'utf16le')])
      await other.post(`${RECIPES}/import`, body);
    file.recipe.steps[0].pass_to = 'nowhere';

    expect((await other.refusal('POST', `${RECIPES}/import`, file)).message).toContain('nowhere');
    expect((await other.get('/api/agents')).items.map(({ name }) => name)).toEqual(
      ['', '-copy', '-copy-2'].map((suffix) => agent.name + suffix),
    );
  });
});

it('lets only the operator make or change a system recipe, which the workspace can run', async () => {
  const operator = galley.as(galley.operator.key, { 'x-workspace-id': acme.id });
  const draft = await acme.draft(['platform'], { is_system: true });
  const recipe = await operator.post(RECIPES, draft);
  const path = `${RECIPES}/${recipe.id}`;

  for (const request of [
    ['POST', RECIPES, draft],
    ['PUT', path, { is_system: false }],
    ['DELETE', path],
  ]) {
    expect((await acme.refusal(...request)).code).toBe('permission_denied');
  }
  expect((await acme.run(recipe)).status).toBe('completed');
  expect((await operator.put(path, { name: 'Renamed' })).is_system).toBe(true);
});
