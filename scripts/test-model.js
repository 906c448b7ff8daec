// The real model of `npm run test:models`, and the servers that run it.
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
  return !spawnSync(command, ['--help']).error;
}

/** The program on `PATH`, or else that of conda-forge's package, which is installed once. */
function prepareProgram(program, condaPackage, build = 'cpu*') {
  if (isOnPath(program)) return program;
  const folder = join(CACHE, condaPackage);
  const server = join(folder, 'bin', program);
  if (existsSync(server)) return server;
  if (!isOnPath('micromamba')) {
    throw new Error(`These tests need ${program} on PATH, or micromamba to get it.`);
  }
  const channel = ['--override-channels', '-c', 'conda-forge'];
  run('micromamba', 'create', '-qy', '-p', folder, ...channel, `${condaPackage}=*=${build}`);
  return server;
}

export const prepareServer = () => prepareProgram('llama-server', 'llama.cpp');
export const prepareOllama = () => prepareProgram('ollama', 'ollama');
export const prepareS3Server = () => prepareProgram('weed', 'seaweedfs', '*');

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
  prepareOllama();
  prepareS3Server();
  prepareModel();
}
