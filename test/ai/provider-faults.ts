import { beforeAll, describe, expect, it } from 'vitest';
import { MODEL_KEY } from '../support/model-server.js';
import { all, clientOf } from '../support/openai.js';

const URGENT = {
  type: 'object',
  required: ['urgent'],
  properties: { urgent: { type: 'boolean' } },
};
const YES = '{"urgent":true}';
const SEARCH = { tool_calls: [['search_documents', { query: 'outage' }]] };
const LOOKUP = {
  id: 'call_1',
  type: 'function',
  function: { name: 'search_documents', arguments: '{"query":"a"}' },
};

const refuse = (message, status = 400, fields = {}) => ({
  status,
  body: { error: { message, ...fields } },
});
const whole = (message, choice = {}, fields = {}) => ({
  status: 200,
  body: { choices: [{ message, finish_reason: 'stop', ...choice }], ...fields },
});
const delta = (fields, finish_reason = null) => ({
  choices: [{ index: 0, delta: fields, finish_reason }],
});
const stream = (...chunks) => ({
  status: 200,
  headers: { 'content-type': 'text/event-stream' },
  body: chunks.map((chunk) => `data: ${JSON.stringify(chunk)}\n\n`).join(''),
});
const hasResult = ({ messages }) => messages.some(({ role }) => role === 'tool');

/** How providers of OpenAI's protocol differ. Each script refuses what its provider refuses. */
export function describeProviderFaults(stack) {
  describe("a provider of OpenAI's protocol", () => {
    let team;
    let count = 0;
    beforeAll(async () => {
      team = await stack.galley.newWorkspace({ plan: 'unlimited' });
    });

    /** A model of its own, since Galley remembers what each one refuses. */
    async function scripted(script, { tools, ...settings } = {}) {
      const model = `fault-${++count}.`;
      stack.model.on(model, ({ body }) => (typeof script === 'function' ? script(body) : script));
      const agent = await team.agent({ tools, model: { model, ...settings } });
      return {
        model,
        agent,
        calls: () => stack.model.callsFor(model),
        async step(fields = {}, max_retries = 0) {
          const step = { prompt_template: model, agent_id: agent.id, ...fields };
          const recipe = await team.recipe([step], { execution_config: { max_retries } });
          return (await team.run(recipe)).step_results[0];
        },
        request: (fields = {}) => ({
          model: `agent:${agent.id}`,
          messages: [{ role: 'user', content: model }],
          ...fields,
        }),
        async streamed(fields = {}) {
          const chunks = await all(
            clientOf(team).chat.completions.create(this.request({ stream: true, ...fields })),
          );
          return chunks.map(({ choices }) => choices[0].delta.content ?? '').join('');
        },
      };
    }

    it.each([
      [
        "Anthropic's compatible route",
        'json_schema',
        (format) =>
          !format.json_schema?.strict && 'response_format.json_schema.strict: Field required',
      ],
      [
        'DeepSeek',
        'json_object',
        ({ type }) => type === 'json_schema' && 'This response_format type is unavailable now',
      ],
      [
        'Groq',
        'json_object',
        ({ type }) =>
          type === 'json_schema' && 'This model does not support response format `json_schema`',
      ],
      [
        'a model with no JSON mode',
        undefined,
        () => "'response_format' is not supported with this model.",
      ],
    ])('fills output_schema on %s, and remembers how', async (_, type, faultIn) => {
      const { step, calls } = await scripted(({ response_format: format }) =>
        format && faultIn(format) ? refuse(faultIn(format)) : YES,
      );

      expect((await step({ output_schema: URGENT })).structured_output).toEqual({ urgent: true });
      const before = calls().length;
      await step({ output_schema: URGENT });

      expect(
        calls()
          .slice(before)
          .map(({ body }) => body.response_format?.type),
      ).toEqual([type]);
    });

    it("does not weaken a client's own response_format", async () => {
      const { request, model } = await scripted(({ response_format }) =>
        response_format ? refuse('This response_format type is unavailable now') : 'prose',
      );
      const response_format = { type: 'json_schema', json_schema: { name: 'a', schema: URGENT } };

      expect(
        await team.refusal('POST', '/v1/chat/completions', request({ model, response_format })),
      ).toMatchObject({ status: 400 });
    });

    it.each([
      [
        'Gemini 2',
        refuse("Function calling with a response mime type: 'application/json' is unsupported"),
      ],
      ['vLLM', '{"urgent":false}'],
    ])('calls tools and then fills output_schema on %s', async (_, toBoth) => {
      stack.model.on('Give that answer again', ({ body }) =>
        body.response_format && !body.tools ? YES : 'No.',
      );
      const { step } = await scripted(
        (body) => (body.response_format ? toBoth : hasResult(body) ? 'It is urgent.' : SEARCH),
        { tools: ['search_documents'] },
      );

      expect(await step({ output_schema: URGENT })).toMatchObject({
        structured_output: { urgent: true },
        tool_calls: [{ name: 'search_documents' }],
        usage: { total_tokens: 45 },
      });
    });

    const reasoningModel = (body) => {
      if (body.max_tokens)
        return refuse("Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead.");
      if (body.temperature)
        return refuse("Unsupported value: 'temperature' does not support 0.2 with this model.");
      if (body.tools && body.reasoning_effort !== 'none') {
        return refuse(
          "Function tools with reasoning_effort are not supported for gpt-5.6 in /v1/chat/completions. To use function tools, use /v1/responses or set reasoning_effort to 'none'.",
        );
      }
      return body.tools && !hasResult(body) ? SEARCH : 'Done.';
    };

    it('uses tools, a temperature and a token limit on gpt-5.6', async () => {
      const { step } = await scripted(reasoningModel, {
        tools: ['search_documents'],
        temperature: 0.2,
        max_tokens: 50,
      });

      expect(await step()).toMatchObject({ output: 'Done.', tool_calls: [{ error: null }] });
    });

    it('does not lower an effort that was asked for', async () => {
      const { step } = await scripted(reasoningModel, {
        tools: ['search_documents'],
        reasoning_effort: 'high',
      });

      expect((await step()).error).toContain('use /v1/responses');
    });

    it("keeps one workspace's workarounds from another's calls", async () => {
      const { step, model, request, calls } = await scripted(reasoningModel, { temperature: 0.2 });
      await step();
      stack.model.on(model, 'Fine.');

      await stack.acme.post('/v1/chat/completions', request({ model, temperature: 0.2 }));

      expect(calls().at(-1).body.temperature).toBe(0.2);
    });

    it.each([
      [
        'DeepSeek',
        [{ reasoning_content: 'Let me ' }, { reasoning_content: 'look.' }],
        { reasoning_content: 'Let me look.' },
      ],
      [
        'OpenRouter',
        [{ text: 'Let me ' }, { text: 'look.' }, { signature: 'abc' }].map((piece) => ({
          reasoning_details: [{ type: 'reasoning.text', index: 0, ...piece }],
        })),
        {
          reasoning_details: [
            { type: 'reasoning.text', index: 0, text: 'Let me look.', signature: 'abc' },
          ],
        },
      ],
    ])("sends %s's reasoning back in round two", async (_, pieces, fields) => {
      const [[name, value]] = Object.entries(fields);
      const model = await scripted(
        (body) => {
          if (hasResult(body)) {
            const sent = body.messages.find(({ role }) => role === 'assistant')[name];
            return JSON.stringify(sent) === JSON.stringify(value)
              ? 'Done.'
              : refuse(`The ${name} must be passed back to the API.`);
          }
          return body.stream
            ? stream(
                ...pieces.map((piece) => delta(piece)),
                delta({ tool_calls: [{ index: 0, ...LOOKUP }] }, 'tool_calls'),
              )
            : whole({ ...fields, tool_calls: [LOOKUP] });
        },
        { tools: ['search_documents'] },
      );

      expect((await model.step()).output).toBe('Done.');
      expect(await model.streamed()).toBe('Done.');
    });

    it("sends Gemini's signature back through previous_response_id", async () => {
      const extra_content = { google: { thought_signature: 'abc' } };
      const { model } = await scripted((body) => {
        if (!hasResult(body)) return whole({ tool_calls: [{ ...LOOKUP, extra_content }] });
        const isSigned =
          body.messages[1].tool_calls[0].extra_content?.google.thought_signature === 'abc';
        return isSigned ? 'Done.' : refuse('Function call is missing a thought_signature.');
      });
      const { responses } = clientOf(team);

      const first = await responses.stream({ model, input: model }).finalResponse();
      const input = [{ type: 'function_call_output', call_id: 'call_1', output: 'x' }];

      expect(
        (await responses.create({ model, input, previous_response_id: first.id })).output_text,
      ).toBe('Done.');
    });

    it('leaves reasoning out for a provider that refuses it back', async () => {
      const { step } = await scripted(
        (body) => {
          if (!hasResult(body)) return whole({ reasoning_content: 'Hm.', tool_calls: [LOOKUP] });
          return body.messages.some((one) => one.reasoning_content)
            ? refuse("property 'reasoning_content' is unsupported")
            : 'Done.';
        },
        { tools: ['search_documents'] },
      );

      expect((await step()).output).toBe('Done.');
    });

    it('keeps a draft in <think> apart from the answer', async () => {
      const draft = 'Perhaps:\n```json\n{"urgent":false}\n```\nBut orders are failing.';
      const model = await scripted(`<think>\n${draft}\n</think>\n${YES}`);
      const chat = await team.post('/api/chats', { agent_id: model.agent.id });
      await team.post(`/api/chats/${chat.id}/messages`, { content: model.model });

      expect(await model.step({ output_schema: URGENT })).toMatchObject({
        structured_output: { urgent: true },
        reasoning: draft,
      });
      expect(await model.streamed()).toBe(YES);
      expect((await team.get(`/api/chats/${chat.id}/messages`)).items).toContainEqual(
        expect.objectContaining({ content: YES, reasoning: draft }),
      );
    });

    it.each([
      ["Mistral's", 400, ['system']],
      ["Gemma 2's", 500, []],
    ])('alternates roles for %s template', async (_, status, allowed) => {
      const answer = ({ body: { messages } }) => {
        const turns = messages.slice(allowed.includes(messages[0].role) ? 1 : 0);
        const alternates = turns.every(({ role }, at) => role === (at % 2 ? 'assistant' : 'user'));
        return alternates
          ? JSON.stringify(messages)
          : refuse('Conversation roles must alternate user/assistant/user/assistant/...', status);
      };
      const model = `template-${status}`;
      // Merged messages start with another text, so this script takes every prompt.
      stack.model.on('', (call) =>
        call.body.model === model ? answer(call) : `re: ${call.prompt}`,
      );
      const { id: agent_id } = await team.agent({ persona: 'Be brief.', model: { model } });
      const steps = ['First', 'Second'].map((prompt_template) => ({ prompt_template, agent_id }));

      const run = await team.run(
        await team.recipe(steps, { execution_config: { max_retries: 0 } }),
      );

      expect(run.step_results[1].output).toMatch(/Be brief.*First.*Second/);
      expect(JSON.parse(run.step_results[1].output).map(({ role }) => role)).toEqual([
        ...allowed,
        'user',
      ]);
    });

    it.each([
      ['content_filter', { content: 'Half' }, 'content filter'],
      ['error', { content: 'Half' }, 'in the middle of its answer'],
      ['model_length', { content: 'Half' }, 'context window filled up'],
      ['stop', { content: null, refusal: 'I cannot help.' }, 'The model refused: I cannot help.'],
    ])('says what happened at the finish reason %s', async (finish_reason, message, error) => {
      const { step } = await scripted(whole(message, { finish_reason }));

      expect(await step()).toMatchObject({
        status: 'failed',
        error: expect.stringContaining(error),
      });
    });

    it('counts the tokens of an answer that was filtered', async () => {
      const { step } = await scripted({ content: 'Half', finish_reason: 'content_filter' });

      expect(await step()).toMatchObject({ status: 'failed', usage: { total_tokens: 15 } });
    });

    it("reads all of Mistral's content chunks", async () => {
      const content = [
        { type: 'thinking', thinking: [{ type: 'text', text: 'Hm.' }] },
        { type: 'text', text: 'The first ' },
      ];
      const model = await scripted((body) =>
        body.stream
          ? stream(delta({ content }), delta({ content: 'words.' }, 'stop'))
          : whole({ content }),
      );

      expect(await model.streamed()).toBe('The first words.');
      expect(await model.streamed({ model: model.model })).toBe('The first words.');
      expect(await model.step()).toMatchObject({ output: 'The first ', reasoning: 'Hm.' });
    });

    it.each([
      ['an array', { status: 400, body: [{ error: { code: 400, message: 'The cause' } }] }],
      [
        'an object',
        {
          status: 422,
          body: {
            object: 'error',
            message: { detail: [{ loc: ['body', 'seed'], msg: 'The cause' }] },
          },
        },
      ],
      [
        'metadata.raw',
        refuse('Provider returned error', 400, {
          metadata: { raw: '{"error":{"message":"The cause"}}' },
        }),
      ],
      ['a 200', refuse(`The cause, with ${MODEL_KEY}`, 200, { code: 502 })],
      ['a choice', whole({ content: 'Half' }, { error: { code: 502, message: 'The cause' } })],
    ])("gives the provider's reason from %s", async (_, answer) => {
      const { error } = await (await scripted(answer)).step();

      expect(error).toContain('The cause');
      expect(error).not.toContain(MODEL_KEY);
    });

    it.each([
      [
        'out of credit',
        refuse('You exceeded your current quota.', 429, { code: 'insufficient_quota' }),
      ],
      ['out of credit', refuse('Insufficient Balance', 402)],
      ['out of credit', refuse('Your prepayment credits are depleted.', 429)],
      [
        'out of credit',
        { status: 403, body: { error: 'Your team has either used all available credits or…' } },
      ],
      ['content filter', refuse('The response was filtered.', 400, { code: 'content_filter' })],
      ['does not fit', refuse('input length and `max_tokens` exceed context limit')],
      ['does not fit', refuse('Please reduce the length of the messages or completion.')],
      ['does not fit', refuse("The input (9 tokens) is longer than the model's context length")],
      ['context window', refuse('the request exceeds the available context size', 500)],
      [
        'context window',
        refuse("This endpoint's maximum context length is 8192 tokens.", 200, { code: 400 }),
      ],
    ])('names "%s", and does not retry', async (named, answer) => {
      const { step, calls } = await scripted(answer);

      expect((await step({}, 2)).error).toContain(named);
      expect(calls()).toHaveLength(1);
    });

    it('tries a fallback when Groq reports a malformed tool call', async () => {
      const malformed = refuse('Failed to call a function.', 400, { code: 'tool_use_failed' });
      const { step } = await scripted(({ model }) => (model === 'spare' ? 'Done.' : malformed), {
        fallback_models: ['spare'],
      });

      expect(await step()).toMatchObject({ output: 'Done.', model: 'spare' });
    });

    it("puts an answer between a tool's result and a question for Mistral", async () => {
      const { request, model } = await scripted(({ messages }) =>
        messages.at(-2).role === 'tool'
          ? refuse("Unexpected role 'user' after role 'tool'")
          : 'Done.',
      );
      const messages = [
        { role: 'user', content: 'Look' },
        { role: 'assistant', tool_calls: [LOOKUP] },
        { role: 'tool', tool_call_id: LOOKUP.id, content: 'Nothing' },
        { role: 'user', content: model },
      ];

      const { choices } = await team.post('/v1/chat/completions', request({ model, messages }));

      expect(choices[0].message.content).toBe('Done.');
    });

    it("counts xAI's reasoning tokens", async () => {
      const usage = {
        prompt_tokens: 10,
        completion_tokens: 30,
        total_tokens: 1040,
        completion_tokens_details: { reasoning_tokens: 1000 },
      };
      const { step } = await scripted({ content: 'Done.', usage });

      expect((await step()).usage).toMatchObject({ completion_tokens: 1030, total_tokens: 1040 });
    });

    it('adapts a tool schema with anyOf at the top', async () => {
      const branch = (kind, name) => ({
        properties: { kind: { const: kind }, [name]: { type: 'string' } },
        required: ['kind', name],
      });
      const parameters = {
        anyOf: [branch('a', 'id'), { $ref: '#/$defs/b' }],
        $defs: { b: branch('b', 'email') },
      };
      const model = await scripted(({ tools: [{ function: tool }] }) =>
        tool.parameters.anyOf || tool.parameters.type !== 'object'
          ? refuse("Invalid schema for function 'find': schema must have type 'object'")
          : 'Done.',
      );
      const tools = [{ type: 'function', function: { name: 'find', parameters } }];

      expect(await model.streamed({ tools })).toBe('Done.');
      expect(await model.streamed({ tools, model: model.model })).toBe('Done.');
      expect(model.calls()[0].body.tools[0].function.parameters).toMatchObject({
        required: ['kind'],
        properties: { kind: { anyOf: [{ const: 'a' }, { const: 'b' }] }, id: {}, email: {} },
      });
    });

    it("trims a chat to Ollama's real window, and refuses a prompt that it would cut", async () => {
      const { model, agent, step, calls } = await scripted(
        whole({ content: 'Done.' }, {}, { system_fingerprint: 'fp_ollama' }),
      );
      stack.model.pages.set('/api/ps', {
        models: [{ name: `${model}:latest`, context_length: 4096 }],
      });
      const chat = await team.post('/api/chats', { agent_id: agent.id });

      for (let turn = 0; turn < 3; turn++) {
        await team.post(`/api/chats/${chat.id}/messages`, {
          content: model + ' word'.repeat(1400),
        });
      }

      expect(
        calls()
          .at(-1)
          .body.messages.filter(({ role }) => role === 'user'),
      ).toHaveLength(1);
      expect((await step({ prompt_template: model + ' word'.repeat(5000) })).error).toContain(
        'OLLAMA_CONTEXT_LENGTH',
      );
    });

    it('sends reasoning_effort and extra_body', async () => {
      const { step, calls, agent, request } = await scripted('Done.', {
        reasoning_effort: 'low',
        extra_body: { top_k: 5 },
      });

      await step();
      await team.post('/v1/chat/completions', request({ reasoning_effort: 'max' }));

      expect(calls().map(({ body }) => [body.reasoning_effort, body.top_k])).toEqual([
        ['low', 5],
        ['max', 5],
      ]);
      expect(
        await team.refusal('PUT', `/api/agents/${agent.id}/model-config`, {
          extra_body: { model: 'dearer' },
        }),
      ).toMatchObject({ param: 'extra_body.model' });
    });
  });
}
