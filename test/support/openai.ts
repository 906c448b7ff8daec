import { resolve } from 'node:path';
import OpenAI from 'openai';
import ts from 'typescript';

export function clientOf({ galley, key }, baseURL = `${galley.url}/v1`) {
  return new OpenAI({ baseURL, apiKey: key, maxRetries: 0 });
}

export async function all(items) {
  const found = [];
  for await (const item of await items) found.push(item);
  return found;
}

/** The status and code of a call that must fail. */
export const failureOf = (call) =>
  call.then(
    () => 'no failure',
    ({ status, code }) => [status, code],
  );

/**
 * Holds answers against the official client's types, which are generated from OpenAI's API
 * description. Each sample is `[type, value]`. As in the real API, an optional field may be null.
 */
export function mismatchesOf(samples) {
  const file = resolve('samples.ts');
  const source = [
    `import type OpenAI from 'openai';`,
    `type Sent<T> = T extends object ? { [K in keyof T as Exclude<K, 'output_text'>]: Sent<T[K]> | (undefined extends T[K] ? null : never) } extends infer M ? T extends (infer I)[] ? Sent<I>[] : M : never : T;`,
    ...samples.map(
      ([type, value], index) =>
        `declare const v${index}: ${JSON.stringify(value)}; const c${index}: Sent<OpenAI.${type}> = v${index};`,
    ),
  ].join('\n');
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    types: [],
    lib: ['lib.es2022.d.ts'],
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => (path === file ? source : readFile(path));
  const program = ts.createProgram([file], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile(file))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}
