import { describe, expect, it } from 'vitest';
import { startToolServer } from '../support/mcp-servers.js';
import { withGalley } from '../support/stack.js';
import { code, echo, forEach, http, resultOf } from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), {
  GALLEY_CODE_SECONDS: '1',
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
});

const runOf = async (steps, input = {}, fields = {}) =>
  acme.run(await acme.recipe(steps, fields), input);
const URGENT = {
  type: 'object',
  properties: { urgent: { type: 'boolean' }, kind: { enum: ['bug', 'sale'] } },
};

describe('placeholders', () => {
  const input = {
    list: [{ a: 1 }],
    'a.b': 'dotted',
    'form[0]': 'literal',
    form: ['indexed'],
    none: null,
    name: 'Ada',
  };

  it.each([
    ['{input.list[0].a}', 1],
    ['{input.list.0}', { a: 1 }],
    ['{input["a.b"]}', 'dotted'],
    ['{input.form[0]}', 'literal'],
    ['Hi {input.nick ?? "there"}', 'Hi there'],
    ["{input.none ?? input.nick ?? 'a ?? b'}", 'a ?? b'],
    ['{input.nick ?? input.name}', 'Ada'],
    ['{input.nick ?? []}', []],
    ['{end_user.id ?? "nobody"}', 'nobody'],
    ['{"not": a placeholder}', '{"not": a placeholder}'],
  ])('%s is %j', async (template, value) => {
    expect(resultOf(await runOf([echo(template)], input))).toEqual(value);
  });

  it("has the run's id, and its webhook's query", async () => {
    const { webhook_url } = await acme.recipe([echo(['{run.id}', '{request.query.ticket}'])], {
      schedule_config: { type: 'trigger' },
      labels: { ticket: '{request.query.ticket}' },
    });
    const run = await galley.as().post(`${webhook_url}?ticket=42&wait=30`, { a: 1 });

    expect([resultOf(run), run.labels]).toEqual([[run.execution_id, '42'], { ticket: '42' }]);
  });

  it('are plain text in a version that was saved before they existed, until its steps change', async () => {
    const text = 'old {run.id} {request.query.a}';
    const draft = await acme.draft([text]);
    const { id } = await acme.post(RECIPES, draft);
    await galley.sql('UPDATE recipe_versions SET syntax = 1 WHERE recipe_id = $1', [id]);
    const renamed = await acme.put(`${RECIPES}/${id}`, { ...draft, name: 'Renamed' });

    expect(renamed.warnings[0].message).toContain('saved before');
    expect(resultOf(await acme.run({ id }))).toBe(`re: ${text}`);
    await acme.put(`${RECIPES}/${id}`, await acme.draft(['new {run.id}']));
    expect(resultOf(await acme.run({ id }))).toMatch(/^re: new exec-/);
  });
});

describe('conditions', () => {
  it('combine, and a skipped step shows what its condition saw', async () => {
    const when = {
      all: [
        { path: 'input.amount', greater_than: 100 },
        {
          not: {
            any: [
              { path: 'input.vip', equals: true },
              { path: 'input.ban', exists: true },
            ],
          },
        },
      ],
    };
    const recipe = await acme.recipe([
      { prompt_template: 'x', when },
      echo({ status: '{steps.s1.status}', text: '{steps.s1.output}' }),
    ]);
    const skipped = await acme.run(recipe, { amount: '250', vip: 'true' });

    expect(resultOf(await acme.run(recipe, { amount: '250', vip: 'false' }))).toEqual({
      status: 'completed',
      text: 're: x',
    });
    expect(resultOf(skipped)).toEqual({ status: 'skipped', text: '' });
    expect(skipped.step_results[0].condition).toEqual({
      when,
      values: { 'input.amount': '250', 'input.vip': 'true', 'input.ban': null },
    });
  });
});

describe('a save', () => {
  const classify = { prompt_template: 'x', output_schema: URGENT };
  const inputs = { type: 'object', properties: { subject: {} } };

  it.each([
    ['{{ input.subject }}', 'double_braces', 'Write {input.subject}.'],
    ['{{input.subject}}', 'double_braces', 'Write {input.subject}.'],
    ['{ input.subject }', 'unknown_placeholder', 'Write {input.subject}, with no spaces'],
    ['{message}', 'unknown_placeholder', 'Write {input.message}, or declare'],
    ['{subjct}', 'unknown_placeholder', 'Write {subject}'],
    ['{inputs.subject}', 'unknown_placeholder', 'Write {input.subject}'],
    ['{s1.urgent}', 'unknown_placeholder', 'Write {steps.s1.output.urgent}'],
    ['{item}', 'unknown_placeholder', 'inside a for_each'],
    ['{secrets.KEY}', 'unknown_placeholder', 'only in the request'],
    ['{input.subjet}', 'unknown_field', 'Write "subject"'],
    [
      { prompt_template: 'x', when: { path: 'steps.s1.output.urgnt', equals: true } },
      'unknown_field',
      'Write "urgent"',
    ],
    [
      { prompt_template: 'x', when: { path: 'steps.s1.output.kind', equals: 'Bug' } },
      'impossible_value',
      'one of: bug, sale',
    ],
    [forEach([1], [echo('{steps.s1.output.colour}')]), 'unknown_field', 'It has: urgent, kind'],
    [{ kind: 'tool', tool: 'mcp:nowhere/find' }, 'missing_tool', 'no MCP server nowhere'],
  ])('warns of %j', async (step, code, advice) => {
    const { warnings } = await acme.recipe([classify, step], { inputs });

    expect(warnings).toEqual([
      {
        code,
        param: expect.stringMatching(/^steps\[1\]/),
        message: expect.stringContaining(advice),
      },
    ]);
  });

  it("knows an http step's output, and leaves JSON and code alone", async () => {
    const wrong = await acme.recipe([
      http('GET', 'https://shop.example/'),
      '{steps.s1.output.total}',
    ]);
    const fine = await acme.recipe([
      'Answer as {"a": {"b": 1}} or {}',
      code('if (input) {{ input }} return {input}'),
    ]);

    expect(wrong.warnings[0].message).toContain('It has: status, headers, body');
    expect(fine.warnings).toEqual([]);
  });

  const nested = (depth) => (depth === 0 ? echo(1) : forEach([1], [nested(depth - 1)]));

  it.each([
    [{ kind: 'htp' }, 'steps[0].kind', 'must be one of'],
    [{ kind: 'wait', seconds: 1, agent_id: 1 }, 'steps[0].agent_id', 'not a known field'],
    [{ kind: 'wait' }, 'steps[0]', 'exactly one of'],
    [{ kind: 'wait', seconds: 1e9 }, 'steps[0].seconds', 'from 0 to'],
    [{ kind: 'wait', until: 'tomorrow' }, 'steps[0].until', 'must be a time'],
    [
      { kind: 'wait', seconds: 1, timeout_seconds: 1 },
      'steps[0].timeout_seconds',
      'only with event',
    ],
    [code('let a = 1;\nreturn a +;'), 'steps[0].code', 'Line 2'],
    [forEach('the {input.list}', [echo(1)]), 'steps[0].items', 'one placeholder'],
    [forEach([1], [echo('{steps.s1.output}')]), 'steps[0].steps[0].input.value', 'cycle'],
    [
      forEach([1], [{ agent_id: 999_999, prompt_template: 'x' }]),
      'steps[0].steps[0].agent_id',
      'no agent',
    ],
    [echo('{input.a ?? there}'), 'steps[0].input.value', 'in quotes'],
    [echo(1, { when: { all: [{ path: 'input' }] } }), 'steps[0].when.all[0]', 'exactly one of'],
    [nested(5), `steps[0]${'.steps[0]'.repeat(4)}`, 'more than 4 deep'],
    [forEach([1], Array(5).fill(forEach([1], Array(50).fill(echo(1))))), 'steps', 'at most 200'],
  ])('refuses step %#', async (step, param, cause) => {
    const { body } = await acme.send('POST', RECIPES, await acme.draft([step]));

    expect(body.error).toMatchObject({ param, message: expect.stringContaining(cause) });
  });
});

describe('code', () => {
  it('shows what it printed, and the line of its error', async () => {
    const run = await runOf([
      code('console.log("got", input.n);\nreturn input.missing.field;', { n: 3 }),
    ]);

    expect(run.step_results).toMatchObject([
      { logs: ['got 3'], input: { n: 3 }, error: expect.stringMatching(/line 2/i) },
    ]);
  });

  it.each([
    ['for (;;);', 'code_timeout'],
    ['const all = []; for (;;) all.push("x".repeat(1e6) + all.length);', 'code_out_of_memory'],
    ['const f = () => f() + 1; return f();', 'code_error'],
  ])('%s fails that step alone', async (body, error_code) => {
    const [failed, other] = await Promise.all([runOf([code(body)]), runOf([echo('fine')])]);

    expect([failed.error_code, resultOf(other)]).toEqual([error_code, 'fine']);
  });

  it('must match its output_schema', async () => {
    expect(
      (await runOf([echo({ urgent: 'yes' }, { output_schema: URGENT })])).error_message,
    ).toContain('urgent must be boolean');
  });
});

describe('tools', () => {
  it('are called by a step, with no model', async () => {
    const crm = await startToolServer({
      find: ({ id }) => JSON.stringify({ id }),
      fail: () => ({ isError: true, content: [{ type: 'text', text: 'No access' }] }),
    });
    try {
      await acme.post('/api/mcp-servers', { name: 'crm', url: crm.url });
      const found = await runOf(
        [{ kind: 'tool', tool: 'mcp:crm/find', arguments: { id: '{input.id}' } }],
        { id: 7 },
      );
      const failed = await runOf([{ kind: 'tool', tool: 'mcp:crm/fail' }]);
      model.on('use the crm', { tool_calls: [['crm__fail', {}]] }, 'Done');
      const glossed = await runOf([
        { agent_id: (await acme.agent({ tools: ['mcp:crm'] })).id, prompt_template: 'use the crm' },
      ]);

      expect([resultOf(found), found.usage.total_tokens]).toEqual([{ id: 7 }, 0]);
      expect(failed).toMatchObject({
        error_code: 'tool_error',
        error_message: expect.stringContaining('No access'),
      });
      expect([glossed.status, glossed.quality.grade]).toEqual(['completed', 'B']);
    } finally {
      await crm.stop();
    }
  });

  it('include the search of documents', async () => {
    await acme.document('returns.txt', 'Lamps can be returned within thirty days.');
    const run = await runOf([
      { kind: 'tool', tool: 'search_documents', arguments: { query: 'lamps' } },
    ]);

    expect(resultOf(run).results).toMatchObject([{ filename: 'returns.txt' }]);
  });
});
