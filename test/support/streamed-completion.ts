import { setImmediate as nextTurn } from 'node:timers/promises';

const piecesOf = (text) => text?.match(/[^]{1,3}/g) ?? [];

/** The pieces of all calls, taking turns. */
function toolCallDeltas(calls = []) {
  const queues = calls.map(({ id, type, function: { name, arguments: args } }, index) => [
    { index, id, type, function: { name, arguments: '' } },
    ...piecesOf(args).map((piece) => ({ index, function: { arguments: piece } })),
  ]);
  const longest = Math.max(0, ...queues.map(({ length }) => length));
  return Array.from({ length: longest }, (_, turn) => queues.map((queue) => queue[turn]))
    .flat()
    .filter(Boolean)
    .map((call) => ({ tool_calls: [call] }));
}

/**
 * Streams a completion as awkwardly as providers do: text cut inside surrogate pairs, packets cut
 * inside UTF-8 characters, tool calls interleaved, and usage in a last chunk with no choices.
 */
export async function streamCompletion(response, completion, options, midway) {
  const { model, choices, usage } = completion;
  const [{ message, finish_reason }] = choices;
  const write = async (fields) => {
    const chunk = {
      id: 'chatcmpl-1',
      object: 'chat.completion.chunk',
      created: 1,
      model,
      ...fields,
    };
    const bytes = Buffer.from(`data: ${JSON.stringify(chunk)}\r\n\r\n`);
    const cut = bytes.findIndex((byte) => byte > 127) + 1 || 20;
    response.write(bytes.subarray(0, cut));
    await nextTurn();
    response.write(bytes.subarray(cut));
  };
  const send = (delta, finish_reason = null) =>
    write({ choices: [{ index: 0, delta, finish_reason }] });

  response.writeHead(200, { 'content-type': 'text/event-stream' });
  await send({ role: 'assistant', content: '' });
  for (const content of piecesOf(message.content)) await send({ content });
  await midway?.(response);
  if (response.writableEnded) return;
  for (const delta of toolCallDeltas(message.tool_calls)) await send(delta);
  await send({}, finish_reason);
  if (options?.include_usage) await write({ choices: [], usage });
  response.end('data: [DONE]\n\n');
}
