import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readModelSettings } from './model-settings.js';

function settingsOf(name, files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'galley-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name, file)), { recursive: true });
    writeFileSync(join(root, name, file), JSON.stringify(content));
  }
  return readModelSettings(join(root, name));
}

it("takes a model's pooling, prefixes and length from its files, or else from its family", () => {
  const files = {
    '1_Pooling/config.json': { pooling_mode_cls_token: true, pooling_mode_mean_tokens: false },
    'config_sentence_transformers.json': { prompts: { query: 'Q: ' } },
    'sentence_bert_config.json': { max_seq_length: 128 },
  };

  expect(settingsOf('ours', files)).toEqual({
    pooling: 'first',
    prefixes: { query: 'Q: ', passage: '' },
    maxTokens: 128,
  });
  expect(settingsOf('e5-small-v2')).toMatchObject({
    pooling: 'mean',
    prefixes: { passage: 'passage: ' },
  });
  expect(() =>
    settingsOf('ours', { '1_Pooling/config.json': { pooling_mode_max_tokens: true } }),
  ).toThrow('pooling');
});
