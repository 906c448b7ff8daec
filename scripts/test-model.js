// The real model of `npm run test:models`, and the server that runs it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const MODEL = 'HuggingFaceTB/SmolLM2-135M-Instruct';
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'galley-test-model');

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? `status ${status}`}`);
}

function isOnPath(command) {
  return !spawnSync(command, ['--version']).error;
}

/** The `llama-server` on `PATH`, or else conda-forge's, which is installed once. */
export function prepareServer() {
  if (isOnPath('llama-server')) return 'llama-server';
  const folder = join(CACHE, 'llama.cpp');
  const server = join(folder, 'bin', 'llama-server');
  if (existsSync(server)) return server;
  if (!isOnPath('micromamba')) {
    throw new Error("These tests need llama.cpp's llama-server on PATH, or micromamba to get it.");
  }
  const channel = ['--override-channels', '-c', 'conda-forge'];
  run('micromamba', 'create', '-qy', '-p', folder, ...channel, 'llama.cpp=*=cpu*');
  return server;
}

/** The model's file, which is downloaded and converted once. */
export function prepareModel() {
  const file = join(CACHE, `${MODEL.split('/')[1]}.gguf`);
  if (existsSync(file)) return file;
  const environment = join(CACHE, 'python');
  const python = join(environment, 'bin', 'python');
  const converter = fileURLToPath(new URL('convert-test-model.py', import.meta.url));
  mkdirSync(CACHE, { recursive: true });
  run('python3', '-m', 'venv', environment);
  run(python, '-m', 'pip', 'install', '-q', 'gguf', 'huggingface_hub', 'numpy', 'safetensors');
  run(python, converter, MODEL, `${file}.part`);
  renameSync(`${file}.part`, file);
  rmSync(environment, { recursive: true });
  return file;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  prepareServer();
  prepareModel();
}
