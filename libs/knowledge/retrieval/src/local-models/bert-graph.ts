import { OnnxGraph } from './onnx-graph.js';

export interface BertConfig {
  readonly model_type: string;
  readonly hidden_act: string;
  readonly hidden_size: number;
  readonly num_attention_heads: number;
  readonly num_hidden_layers: number;
  readonly layer_norm_eps: number;
  readonly position_embedding_type?: string;
}

type TensorList = Partial<
  Record<string, { dtype: string; shape: number[]; data_offsets: [number, number] }>
>;

/**
 * An ONNX model for one unpadded text, from BERT's weights in a safetensors file. Many small models
 * are published only in that form. It gives each token's state, or with `classifies` the logits.
 */
export function bertModelOf(config: BertConfig, safetensors: Buffer, classifies: boolean): Buffer {
  const { model_type, hidden_act, position_embedding_type = 'absolute' } = config;
  if (model_type !== 'bert' || hidden_act !== 'gelu' || position_embedding_type !== 'absolute')
    throw new Error('It has no ONNX file, which all but plain BERT models need.');
  const dataStart = 8 + Number(safetensors.readBigUInt64LE(0));
  const tensors = JSON.parse(safetensors.toString('utf8', 8, dataStart)) as TensorList;
  const graph = new OnnxGraph();
  const weight = (name: string): string => {
    const tensor = tensors[name] ?? tensors[`bert.${name}`];
    if (tensor?.dtype !== 'F32') throw new Error(`It has no 32-bit tensor ${name}.`);
    const [start, end] = tensor.data_offsets;
    return graph.floats(tensor.shape, safetensors.subarray(dataStart + start, dataStart + end));
  };
  const add = (a: string, b: string): string => graph.node('Add', [a, b]);
  const reshape = (x: string, ...shape: number[]): string =>
    graph.node('Reshape', [x, graph.integers(...shape)]);
  const dense = (x: string, name: string): string =>
    graph.node('Gemm', [x, weight(`${name}.weight`), weight(`${name}.bias`)], { transB: 1 });
  const normalize = (x: string, name: string): string =>
    graph.node(
      'LayerNormalization',
      [x, weight(`${name}.LayerNorm.weight`), weight(`${name}.LayerNorm.bias`)],
      { epsilon: config.layer_norm_eps },
    );
  const embed = (kind: string, input: string): string =>
    graph.node('Gather', [
      weight(`embeddings.${kind}_embeddings.weight`),
      reshape(graph.input(input), -1),
    ]);

  const { hidden_size: width, num_attention_heads: heads } = config;
  const attend = (x: string, name: string): string => {
    const byHead = (kind: string, perm: number[]): string =>
      graph.node(
        'Transpose',
        [reshape(dense(x, `${name}.self.${kind}`), -1, heads, width / heads)],
        { perm },
      );
    const products = graph.node('MatMul', [byHead('query', [1, 0, 2]), byHead('key', [1, 2, 0])]);
    const shares = graph.node('Softmax', [
      graph.node('Mul', [products, graph.float(Math.sqrt(heads / width))]),
    ]);
    const mixed = graph.node('MatMul', [shares, byHead('value', [1, 0, 2])]);
    const joined = reshape(graph.node('Transpose', [mixed], { perm: [1, 0, 2] }), -1, width);
    return normalize(add(dense(joined, `${name}.output.dense`), x), `${name}.output`);
  };

  const tokens = add(embed('word', 'input_ids'), embed('token_type', 'token_type_ids'));
  let state = normalize(add(tokens, embed('position', 'position_ids')), 'embeddings');
  for (let layer = 0; layer < config.num_hidden_layers; layer++) {
    const name = `encoder.layer.${layer}`;
    const attended = attend(state, `${name}.attention`);
    const widened = graph.node('Gelu', [dense(attended, `${name}.intermediate.dense`)]);
    state = normalize(add(dense(widened, `${name}.output.dense`), attended), `${name}.output`);
  }
  if (!classifies) return graph.toModel(reshape(state, 1, -1, width));
  const first = graph.node('Gather', [state, graph.integers(0)]);
  return graph.toModel(dense(graph.node('Tanh', [dense(first, 'pooler.dense')]), 'classifier'));
}
