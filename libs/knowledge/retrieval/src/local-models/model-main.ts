// The program of a local model's process. It answers each message with one reply.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as tokenizers from '@huggingface/tokenizers';
import { type BertConfig, bertModelOf } from './bert-graph.js';
import type { LoadRequest, ModelReply, RunRequest } from './messages.js';
import { WEIGHTS } from './model-files.js';
import { type ModelSettings, readModelFile, readModelSettings } from './model-settings.js';
import type { OnnxRuntime } from './runtime.js';

/** So that a long query leaves room for the passage. */
const MAX_QUERY_CHARACTERS = 400;

// The package's declarations do not resolve under Node's rules for modules.
const { Tokenizer } = tokenizers as unknown as {
  Tokenizer: new (
    definition: object,
    config: object,
  ) => {
    encode(text: string, options: object): { ids: number[]; token_type_ids?: number[] };
  };
};

function pool(states: Float32Array, width: number, pooling: ModelSettings['pooling']): number[] {
  if (pooling !== 'mean')
    return [...(pooling === 'first' ? states.subarray(0, width) : states.subarray(-width))];
  const mean = new Array<number>(width).fill(0);
  states.forEach(
    (value, at) => (mean[at % width] = (mean[at % width] ?? 0) + (value * width) / states.length),
  );
  return mean;
}

async function load({
  task,
  folder,
  runtime,
  threads,
}: LoadRequest): Promise<(request: RunRequest) => Promise<number[][]>> {
  const { InferenceSession, Tensor } = createRequire(import.meta.url)(runtime) as OnnxRuntime;
  const { pooling, prefixes, maxTokens } = readModelSettings(folder);
  const config = readModelFile(folder, 'config.json') as BertConfig & { architectures?: string[] };
  const classifies =
    config.architectures?.some((name) => name.endsWith('ForSequenceClassification')) ?? false;
  if (classifies !== (task === 'rerank'))
    throw new Error(
      classifies ? 'It is a cross-encoder, and makes no vectors.' : 'It is no cross-encoder.',
    );
  const path = WEIGHTS.map((name) => join(folder, name)).find((one) => existsSync(one));
  if (!path) throw new Error(`It has none of: ${WEIGHTS.join(', ')}.`);
  const tokenizer = new Tokenizer(
    readModelFile(folder, 'tokenizer.json'),
    readModelFile(folder, 'tokenizer_config.json'),
  );
  const session = await InferenceSession.create(
    path.endsWith('.onnx') ? path : bertModelOf(config, readFileSync(path), classifies),
    {
      intraOpNumThreads: threads,
      logSeverityLevel: 3,
      extra: { session: { 'intra_op.allow_spinning': '0' } },
    },
  );

  // One text at a time needs no padding, and a text's vector then never depends on its neighbours.
  const runOne = async (text: string, text_pair?: string): Promise<number[]> => {
    const encoded = tokenizer.encode(text, { text_pair, return_token_type_ids: true });
    const fitted = (values: number[]): number[] =>
      values.length > maxTokens ? [...values.slice(0, maxTokens - 1), ...values.slice(-1)] : values;
    const ids = fitted(encoded.ids);
    const inputs: Partial<Record<string, number[]>> = {
      input_ids: ids,
      attention_mask: ids.map(() => 1),
      position_ids: ids.map((_, at) => at),
      token_type_ids: fitted(encoded.token_type_ids ?? ids.map(() => 0)),
    };
    const feeds = session.inputNames.map(
      (name) =>
        [
          name,
          new Tensor('int64', BigInt64Array.from(inputs[name] ?? [], BigInt), [1, ids.length]),
        ] as const,
    );
    const outputs = await session.run(Object.fromEntries(feeds));
    const output = outputs.sentence_embedding ?? outputs[session.outputNames[0] ?? ''];
    if (!output) throw new Error('It gives no output.');
    const { data, dims } = output;
    if (classifies && data.length !== 1)
      throw new Error('It gives several labels, and not one score.');
    if (classifies) return [1 / (1 + Math.exp(-(data[0] ?? 0)))];
    return dims.length === 2 ? [...data] : pool(data, dims.at(-1) ?? 1, pooling);
  };

  return async (request) => {
    const outputs: number[][] = [];
    for (const text of request.texts)
      outputs.push(
        await ('query' in request
          ? runOne(request.query.slice(0, MAX_QUERY_CHARACTERS).toWellFormed(), text)
          : runOne(prefixes[request.purpose] + text)),
      );
    return outputs;
  };
}

let run: Awaited<ReturnType<typeof load>> | undefined;

async function answer(request: LoadRequest | RunRequest): Promise<number[][]> {
  if ('task' in request) run = await load(request);
  return 'task' in request || !run ? [] : run(request);
}

// A signal to the whole process group is for Galley, which lets work in flight finish.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.on('disconnect', () => process.exit());
process.on('message', (request: LoadRequest | RunRequest) => {
  void answer(request)
    .then(
      (outputs): ModelReply => ({ outputs }),
      (error: unknown) => ({ failure: (error as Error).message }),
    )
    .then((reply) => process.send?.(reply));
});
