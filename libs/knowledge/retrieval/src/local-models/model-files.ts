import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type LocalModelSettings, StartupError } from '#platform/config';
import type { Logger } from '#platform/observability';

const HUB_ID = /^\w[\w.-]*\/\w[\w.-]*$/;
const REQUIRED = ['config.json', 'tokenizer.json'];
const OPTIONAL = [
  'tokenizer_config.json',
  'modules.json',
  'sentence_bert_config.json',
  'config_sentence_transformers.json',
  '1_Pooling/config.json',
];
/** The first that a model has is used. */
export const WEIGHTS = [
  'onnx/model_quantized.onnx',
  'onnx/model.onnx',
  'model.onnx',
  'model.safetensors',
];
const COMPLETE = '.complete';
const PROGRESS_MILLISECONDS = 2000;

/** Returns false if the hub has no such file. */
async function download(
  url: string,
  path: string,
  token: string | undefined,
  logger: Logger,
): Promise<boolean> {
  const { status, ok, body, headers } = await fetch(url, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  if (status === 404) return false;
  if (!ok || !body)
    throw new Error(`The hub answered ${status}. Check the id, and for a private model HF_TOKEN.`);
  const total = Math.round(Number(headers.get('content-length')) / 1e6);
  const draft = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true });
  const file = createWriteStream(draft);
  const report = (): void =>
    logger.info(
      { url },
      `downloading a model: ${Math.round(file.bytesWritten / 1e6)} of ${total || '?'} MB`,
    );
  const progress = setInterval(report, PROGRESS_MILLISECONDS);
  try {
    if (total > 1) report();
    await pipeline(body, file);
    await rename(draft, path);
  } finally {
    clearInterval(progress);
    await rm(draft, { force: true });
  }
  return true;
}

/** The folder of a model. One from the hub is downloaded once, and the hub is not asked again. */
export async function prepareModelFiles(
  model: string,
  cache: string,
  { hubUrl, hubToken }: LocalModelSettings,
  logger: Logger,
): Promise<string> {
  if (existsSync(join(model, 'config.json'))) return resolve(model);
  if (!HUB_ID.test(model))
    throw new StartupError(
      `The local model ${model} is neither a hub id nor a folder with a config.json.`,
    );
  const folder = join(cache, model);
  if (existsSync(join(folder, COMPLETE))) return folder;
  const fetchFile = (name: string): Promise<boolean> =>
    download(
      `${hubUrl.replace(/\/$/, '')}/${model}/resolve/main/${name}`,
      join(folder, name),
      hubToken,
      logger,
    );
  try {
    for (const name of [...REQUIRED, ...OPTIONAL])
      if (!(await fetchFile(name)) && REQUIRED.includes(name))
        throw new Error(`It has no ${name}.`);
    for (const name of WEIGHTS) {
      if (!(await fetchFile(name))) continue;
      await writeFile(join(folder, COMPLETE), '');
      return folder;
    }
    throw new Error(`It has none of: ${WEIGHTS.join(', ')}.`);
  } catch (error) {
    const { message, cause } = error as Error;
    throw new StartupError(
      `The model ${model} could not be downloaded. ${cause instanceof Error ? cause.message : message}`,
    );
  }
}
