import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { textAt, valueAt } from '#platform/json';

const MAX_TOKENS = 512;
const SEARCH_INSTRUCTION = 'Represent this sentence for searching relevant passages: ';

export interface ModelSettings {
  readonly pooling: 'mean' | 'first' | 'last';
  readonly prefixes: { readonly query: string; readonly passage: string };
  readonly maxTokens: number;
}

/** For families whose files do not say, as in exports to ONNX. */
const FAMILIES: readonly (Partial<ModelSettings> & { name: RegExp })[] = [
  { name: /(^|[/_-])e5-/i, prefixes: { query: 'query: ', passage: 'passage: ' } },
  { name: /nomic-embed/i, prefixes: { query: 'search_query: ', passage: 'search_document: ' } },
  {
    name: /bge-\w+-en|arctic-embed|mxbai-embed/i,
    pooling: 'first',
    prefixes: { query: SEARCH_INSTRUCTION, passage: '' },
  },
  { name: /bge-/i, pooling: 'first' },
];

/** Empty for a file that the model does not have. */
export function readModelFile(folder: string, name: string): object {
  const path = join(folder, name);
  return existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8')) as object) : {};
}

function poolingIn(config: object): ModelSettings['pooling'] | undefined {
  const modes = { cls_token: 'first', lasttoken: 'last', mean_tokens: 'mean' } as const;
  const chosen = Object.entries(config).filter(
    ([name, isOn]) => name.startsWith('pooling_mode_') && isOn === true,
  );
  const pooling = Object.entries(modes).find(
    ([name]) => `pooling_mode_${name}` === chosen[0]?.[0],
  )?.[1];
  if (chosen.length > (pooling ? 1 : 0)) throw new Error('Its kind of pooling is not supported.');
  return pooling;
}

/** How a model wants to be used, from the files that sentence-transformers saves with it. */
export function readModelSettings(folder: string): ModelSettings {
  const read = (name: string): object => readModelFile(folder, name);
  if (JSON.stringify(read('modules.json')).includes('.Dense'))
    throw new Error('It has a dense layer after its pooling, which is not supported.');
  const name = `${folder.split(/[\\/]/).at(-1) ?? ''} /${textAt(read('config.json'), '_name_or_path')}`;
  const family = FAMILIES.find((one) => one.name.test(name));
  const prompt = (kind: string): string =>
    textAt(read('config_sentence_transformers.json'), 'prompts', kind);
  const limits = [
    valueAt(read('sentence_bert_config.json'), ['max_seq_length']),
    valueAt(read('tokenizer_config.json'), ['model_max_length']),
  ];
  return {
    pooling: poolingIn(read('1_Pooling/config.json')) ?? family?.pooling ?? 'mean',
    prefixes: {
      query: prompt('query') || (family?.prefixes?.query ?? ''),
      passage: prompt('document') || prompt('passage') || (family?.prefixes?.passage ?? ''),
    },
    maxTokens: Math.min(MAX_TOKENS, ...limits.filter((limit) => typeof limit === 'number')),
  };
}
