// Each protocol as its provider speaks it. `read` gives what a request asks in common terms, with
// `fault` for what the provider would refuse. `write` gives the events of a scripted answer:
// `{text, thinking, call, ending}`, where `ending` is `filter`, `length`, `error` or `cut`.
import { crc32 } from 'node:zlib';

export const SIGNATURE = 'c2lnbmVkIHJlYXNvbmluZw==';
/** Of 100 prompt tokens 80 are cached, and of 30 output tokens 10 are reasoning. */
const [PROMPT, CACHED, OUTPUT, REASONING] = [100, 80, 30, 10];

const sse = (events) => events.filter(Boolean).map((event) => `data: ${JSON.stringify(event)}\n\n`);
const halves = (text = '') => (text ? [text.slice(0, 3), text.slice(3)] : []);
const firstFault = (faults) => Object.keys(faults).find((fault) => faults[fault]);
const unknownField = (body, known) => Object.keys(body).some((name) => !known.includes(name));
const alternates = (turns) => turns.every(({ role }, at) => (role === 'user') === (at % 2 === 0));
const typeOf = (dataUrl) => /^data:([^;]+)/.exec(dataUrl)[1];

const openai = {
  base: '/v1',
  chat: /^\/v1\/chat\/completions$/,
  keyOf: ({ authorization }) => authorization?.replace('Bearer ', ''),
  models: ['/v1/models', (id) => ({ data: [{ id }] })],
  error: (message) => ({ error: { message } }),
  read({ messages, tools, response_format, reasoning_effort, stream }) {
    const parts = messages.flatMap(({ role, content }) =>
      role !== 'user' ? [] : Array.isArray(content) ? content : [{ text: content }],
    );
    const calling = messages.find(({ tool_calls }) => tool_calls);
    return {
      fault: firstFault({ 'no reasoning': calling && !calling.reasoning_content }),
      prompt: parts.findLast(({ text }) => text).text,
      system: messages.find(({ role }) => role === 'system')?.content,
      media: parts.flatMap((part) => part.image_url?.url ?? part.file?.file_data ?? []).map(typeOf),
      tools: tools?.map((tool) => tool.function.name),
      result: messages.find(({ role }) => role === 'tool')?.content,
      schema: response_format?.json_schema.schema,
      effort: reasoning_effort,
      isWhole: !stream,
    };
  },
  write({ text, thinking, call, ending }, { isWhole }) {
    const tool_calls = call && [
      {
        index: 0,
        id: 'call_1',
        type: 'function',
        function: { name: call[0], arguments: JSON.stringify(call[1]) },
      },
    ];
    const finish_reason = { filter: 'content_filter', length: 'length' }[ending] ?? 'stop';
    const usage = {
      prompt_tokens: PROMPT,
      completion_tokens: OUTPUT,
      prompt_tokens_details: { cached_tokens: CACHED },
    };
    const message = { content: text, reasoning_content: thinking, tool_calls };
    if (isWhole) return [JSON.stringify({ choices: [{ message, finish_reason }], usage })];
    const deltas = [
      { reasoning_content: thinking },
      ...halves(text).map((content) => ({ content })),
      { tool_calls },
    ];
    const last = { error: this.error('Overloaded'), cut: null }[ending];
    return sse([
      ...deltas.map((delta) => ({ choices: [{ delta }] })),
      last === undefined ? { choices: [{ delta: {}, finish_reason }], usage } : last,
    ]);
  },
};

const azure = {
  ...openai,
  base: '',
  chat: /^\/openai\/v1\/chat\/completions$/,
  keyOf: (headers) => headers['api-key'],
  models: ['/openai/v1/models', openai.models[1]],
};

const responses = {
  ...openai,
  chat: /^\/v1\/responses$/,
  read(body) {
    const { input, tools, text, reasoning, store } = body;
    const parts = input.filter(({ role }) => role === 'user').flatMap(({ content }) => content);
    const result = input.find(({ type }) => type === 'function_call_output')?.output;
    return {
      fault: firstFault({
        'Unknown parameter': 'messages' in body || 'max_tokens' in body,
        'Items are not persisted': !store && input.some(({ type }) => type === 'item_reference'),
        'no reasoning': result && !input.some((item) => item.encrypted_content === SIGNATURE),
      }),
      prompt: parts.findLast((part) => part.text).text,
      system: input.find(({ role }) => ['system', 'developer'].includes(role))?.content,
      media: parts.flatMap((part) => part.image_url ?? part.file_data ?? []).map(typeOf),
      tools: tools?.map(({ name }) => name),
      result,
      schema: text?.format?.schema,
      effort: reasoning?.effort,
    };
  },
  write({ text, thinking, call, ending }) {
    const item = (output_index, item, events) => [
      { type: 'response.output_item.added', output_index, item },
      ...events.map((event) => ({ item_id: item.id, output_index, ...event })),
      { type: 'response.output_item.done', output_index, item: { ...item, status: 'completed' } },
    ];
    const reason = { filter: 'content_filter', length: 'max_output_tokens' }[ending];
    const usage = {
      input_tokens: PROMPT,
      input_tokens_details: { cached_tokens: CACHED },
      output_tokens: OUTPUT,
    };
    const failure = { type: 'server_error', code: 'server_error', message: 'Overloaded' };
    const last = { error: { type: 'error', sequence_number: 9, error: failure }, cut: null }[
      ending
    ];
    const thought = {
      type: 'response.reasoning_summary_text.delta',
      summary_index: 0,
      delta: thinking,
    };
    const said = halves(text).map((delta) => ({ type: 'response.output_text.delta', delta }));
    const called = call && { call_id: 'call_1', name: call[0], arguments: JSON.stringify(call[1]) };
    return sse([
      { type: 'response.created', response: { id: 'resp_1', created_at: 1, model: 'm' } },
      ...(thinking
        ? item(0, { type: 'reasoning', id: 'rs_1', encrypted_content: SIGNATURE }, [thought])
        : []),
      ...(text ? item(1, { type: 'message', id: 'msg_1' }, said) : []),
      ...(call ? item(2, { type: 'function_call', id: 'fc_1', ...called }, []) : []),
      last === undefined
        ? {
            type: reason ? 'response.incomplete' : 'response.completed',
            response: { usage, incomplete_details: reason && { reason } },
          }
        : last,
    ]);
  },
};

const anthropic = {
  base: '/v1',
  chat: /^\/v1\/messages$/,
  keyOf: (headers) => headers['anthropic-version'] && headers['x-api-key'],
  models: openai.models,
  error: (message) => ({ type: 'error', error: { type: 'overloaded_error', message } }),
  read(body) {
    const { messages, system, tools, max_tokens, output_config, thinking, temperature } = body;
    const blocks = messages.flatMap(({ content }) => content);
    const result = blocks.find(({ type }) => type === 'tool_result')?.content;
    const known =
      'model messages system tools tool_choice max_tokens output_config thinking temperature top_k stream cache_control';
    return {
      fault: firstFault({
        'Extra inputs are not permitted': unknownField(body, known.split(' ')),
        'max_tokens: Field required': !max_tokens,
        'roles must alternate': !alternates(messages),
        '`temperature` may only be set to 1': thinking && temperature !== undefined,
        'Expected `thinking`': result && messages[1].content[0].signature !== SIGNATURE,
      }),
      prompt: messages
        .filter(({ role }) => role === 'user')
        .flatMap(({ content }) => content)
        .findLast(({ text }) => text).text,
      system: system?.[0].text,
      media: blocks.flatMap(({ source }) => source?.media_type ?? []),
      tools: tools?.map(({ name }) => name),
      result,
      schema: output_config?.format?.schema,
      effort: output_config?.effort,
    };
  },
  write({ text, thinking, call, ending }) {
    const block = (index, content_block, deltas) => [
      { type: 'content_block_start', index, content_block },
      ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
      { type: 'content_block_stop', index },
    ];
    const stop_reason =
      { filter: 'refusal', length: 'max_tokens' }[ending] ?? (call ? 'tool_use' : 'end_turn');
    const usage = { input_tokens: PROMPT - CACHED, cache_read_input_tokens: CACHED };
    const thought = [
      { type: 'thinking_delta', thinking },
      { type: 'signature_delta', signature: SIGNATURE },
    ];
    const input = call && { type: 'input_json_delta', partial_json: JSON.stringify(call[1]) };
    return sse([
      { type: 'message_start', message: { id: 'msg_1', role: 'assistant', usage } },
      ...(thinking ? block(0, { type: 'thinking', thinking: '' }, thought) : []),
      ...(text
        ? block(
            1,
            { type: 'text', text: '' },
            halves(text).map((text) => ({ type: 'text_delta', text })),
          )
        : []),
      ...(call
        ? block(2, { type: 'tool_use', id: 'toolu_1', name: call[0], input: {} }, [input])
        : []),
      ...({ error: [this.error('Overloaded')], cut: [] }[ending] ?? [
        { type: 'message_delta', delta: { stop_reason }, usage: { output_tokens: OUTPUT } },
        { type: 'message_stop' },
      ]),
    ]);
  },
};

const google = {
  base: '/v1beta',
  chat: /^\/v1beta\/models\/[\w.-]+:streamGenerateContent$/,
  keyOf: (headers) => headers['x-goog-api-key'],
  models: ['/v1beta/models', (id) => ({ models: [{ name: `models/${id}` }] })],
  error: (message) => ({ error: { code: 503, message, status: 'UNAVAILABLE' } }),
  read(body) {
    const { contents, systemInstruction, tools, generationConfig: config } = body;
    const parts = contents.flatMap((content) => content.parts);
    const known = ['contents', 'systemInstruction', 'tools', 'toolConfig', 'generationConfig'];
    return {
      fault: firstFault({
        'Unknown name': unknownField(body, known),
        'Function calling with a response mime type is unsupported':
          tools && config.responseMimeType,
        'missing a thought_signature': parts.some(
          (part) => part.functionCall && part.thoughtSignature !== SIGNATURE,
        ),
      }),
      prompt: contents
        .filter(({ role }) => role === 'user')
        .flatMap((content) => content.parts)
        .findLast(({ text }) => text).text,
      system: systemInstruction?.parts[0].text,
      media: parts.flatMap(({ inlineData }) => inlineData?.mimeType ?? []),
      tools: tools?.[0].functionDeclarations.map(({ name }) => name),
      result: parts.find((part) => part.functionResponse)?.functionResponse.response.content,
      schema: config.responseSchema ?? config.responseJsonSchema,
      effort: config.thinkingConfig?.thinkingLevel,
    };
  },
  write({ text, thinking, call, ending }) {
    const parts = [
      thinking && { text: thinking, thought: true },
      ...halves(text).map((text) => ({ text })),
      call && { functionCall: { name: call[0], args: call[1] }, thoughtSignature: SIGNATURE },
    ];
    const finishReason = { filter: 'SAFETY', length: 'MAX_TOKENS' }[ending] ?? 'STOP';
    const usageMetadata = {
      promptTokenCount: PROMPT,
      cachedContentTokenCount: CACHED,
      candidatesTokenCount: OUTPUT - REASONING,
      thoughtsTokenCount: REASONING,
    };
    const last = { error: this.error('Overloaded'), cut: null }[ending];
    return sse([
      ...parts.map(
        (part) => part && { candidates: [{ content: { role: 'model', parts: [part] } }] },
      ),
      last === undefined ? { candidates: [{ finishReason }], usageMetadata } : last,
    ]);
  },
};

/** One message of AWS's binary event stream. */
function awsEvent([type, payload]) {
  const uint32 = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const kind = type.endsWith('Exception') ? 'exception' : 'event';
  const headers = Buffer.concat(
    Object.entries({ ':message-type': kind, [`:${kind}-type`]: type }).flatMap(([name, value]) =>
      [[name.length], name, [7, 0, value.length], value].map((part) => Buffer.from(part)),
    ),
  );
  const body = Buffer.from(JSON.stringify(payload));
  const prelude = Buffer.concat([
    uint32(16 + headers.length + body.length),
    uint32(headers.length),
  ]);
  const message = Buffer.concat([prelude, uint32(crc32(prelude)), headers, body]);
  return Buffer.concat([message, uint32(crc32(message))]);
}

const bedrock = {
  base: '',
  chat: /^\/model\/[^/]+\/converse-stream$/,
  keyOf: openai.keyOf,
  models: ['/foundation-models', (modelId) => ({ modelSummaries: [{ modelId }] })],
  error: (message) => ({ message }),
  read({ messages, system, toolConfig, additionalModelRequestFields: more }) {
    const blocks = messages.flatMap(({ content }) => content);
    const result = blocks.find((block) => block.toolResult)?.toolResult.content[0].text;
    const tools = toolConfig?.tools.map(({ toolSpec }) => toolSpec);
    const signature = messages[1]?.content[0].reasoningContent?.reasoningText.signature;
    return {
      fault: firstFault({
        'A conversation must alternate': !alternates(messages),
        'The toolConfig field must be defined': result && !toolConfig,
        'Expected `thinking`': result && signature !== SIGNATURE,
      }),
      prompt: messages
        .filter(({ role }) => role === 'user')
        .flatMap(({ content }) => content)
        .findLast(({ text }) => text).text,
      system: system?.[0]?.text,
      media: blocks.flatMap(({ image, document }) =>
        image ? `image/${image.format}` : document ? `application/${document.format}` : [],
      ),
      tools: tools?.map(({ name }) => name),
      result,
      schema: more?.output_config?.format?.schema,
      forcedTool: toolConfig?.toolChoice?.any && tools[0].name,
      effort: more?.output_config?.effort,
    };
  },
  write({ text, thinking, call, ending }) {
    const block = (contentBlockIndex, deltas, start = undefined) => [
      ...(start ? [['contentBlockStart', { contentBlockIndex, start }]] : []),
      ...deltas.map((delta) => ['contentBlockDelta', { contentBlockIndex, delta }]),
      ['contentBlockStop', { contentBlockIndex }],
    ];
    const stopReason =
      { filter: 'content_filtered', length: 'max_tokens' }[ending] ??
      (call ? 'tool_use' : 'end_turn');
    const usage = {
      inputTokens: PROMPT - CACHED,
      cacheReadInputTokens: CACHED,
      outputTokens: OUTPUT,
      totalTokens: PROMPT + OUTPUT,
    };
    const thought = [{ text: thinking }, { signature: SIGNATURE }].map((reasoningContent) => ({
      reasoningContent,
    }));
    return [
      ['messageStart', { role: 'assistant' }],
      ...(thinking ? block(0, thought) : []),
      ...(text
        ? block(
            1,
            halves(text).map((text) => ({ text })),
          )
        : []),
      ...(call
        ? block(2, [{ toolUse: { input: JSON.stringify(call[1]) } }], {
            toolUse: { toolUseId: 'tooluse_1', name: call[0] },
          })
        : []),
      ...({ error: [['modelStreamErrorException', this.error('Overloaded')]], cut: [] }[ending] ?? [
        ['messageStop', { stopReason }],
        ['metadata', { usage }],
      ]),
    ].map(awsEvent);
  },
};

export const WIRES = {
  openai: { ...openai, model: 'deepseek-reasoner' },
  azure: { ...azure, model: 'my-deployment' },
  'openai-responses': { ...responses, model: 'gpt-5.6' },
  anthropic: { ...anthropic, model: 'claude-sonnet-4-6' },
  google: { ...google, model: 'gemini-3-pro-preview' },
  bedrock: { ...bedrock, model: 'us.anthropic.claude-sonnet-4-6' },
};
