const inOrder = (...steps) => steps.map((step, order) => ({ order, ...step }));

/** Sends the witness a value from the step before, so that a step that finishes twice shows. */
const effect = (url, step_id, name, value) => ({
  step_id,
  kind: 'http',
  request: {
    method: 'POST',
    url: `${url}/effects`,
    body: { name: `{input.event} ${name}`, value },
  },
});

/** The effects that one run of the recipe must have. */
export const EFFECTS = [
  'first',
  'item 1',
  'item 2',
  'item 3',
  'round 1',
  'round 2',
  'inner',
  'tool',
  'last',
];

/** Saves a recipe with a step of every kind. Its run needs an approval, and the event `chaos`. */
export async function addEveryKind(call, url, agent_id) {
  const save = (steps, schedule_config) =>
    call('POST', '/api/workflow-recipes', { name: 'Every kind', steps, schedule_config });
  await call('POST', '/api/http-tools', {
    name: 'effect',
    request: { method: 'POST', url: `${url}/effects`, body: '{args}' },
  });
  const inner = await save(inOrder(effect(url, 'inner', 'inner', '{input.value}')));
  return save(
    inOrder(
      effect(url, 'first', 'first', null),
      { step_id: 'code', kind: 'code', code: 'return Math.random()' },
      {
        step_id: 'each',
        kind: 'for_each',
        items: [1, 2, 3],
        concurrency: 2,
        steps: inOrder(
          { step_id: 'ask', agent_id, prompt_template: 'tick' },
          effect(url, 'item', 'item {item}', [
            '{steps.ask.output}',
            '{steps.code.output}',
            '{steps.first.output.body}',
          ]),
        ),
      },
      {
        step_id: 'again',
        kind: 'repeat',
        until: { path: 'round', equals: 2 },
        steps: inOrder(effect(url, 'round', 'round {round}', '{last.body}')),
      },
      {
        step_id: 'inner',
        kind: 'recipe',
        recipe: inner.id,
        input: { event: '{input.event}', value: '{steps.again.output.body}' },
      },
      { step_id: 'timer', kind: 'wait', seconds: 0.3 },
      { step_id: 'event', kind: 'wait', event: { name: 'chaos', key: '{input.event}' } },
      { step_id: 'person', kind: 'human', message: 'Go on?', value: '{steps.inner.output.body}' },
      {
        step_id: 'tool',
        kind: 'tool',
        tool: 'http:effect',
        arguments: { name: '{input.event} tool', value: '{steps.person.output}' },
      },
      effect(url, 'last', 'last', [
        '{steps.tool.output.body}',
        '{steps.each.output.results[2].body}',
      ]),
    ),
    { type: 'trigger' },
  );
}
