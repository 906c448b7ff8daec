import { getRandomValues } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { CodeError } from '../code-error.js';
import {
  type CodeLimits,
  MAX_MESSAGE_CHARACTERS,
  MAX_OUTPUT_BYTES,
  outOfMemory,
  outputTooLarge,
  timedOut,
} from '../limits.js';
import type { CodeCall } from '../messages.js';
import { CODE_FILENAME, findLine, toFunctionSource, withLine } from '../syntax.js';
import { CappedMemory } from './capped-memory.js';
import { HARNESS_SOURCE, type HarnessFailure } from './harness.js';
import type { LogWriter } from './log-writer.js';

const STACK_BYTES = 2 ** 20;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const TOO_DEEP = 'The code calls or nests too deeply. Look for a recursion that does not end.';
const NEVER_SETTLES = 'The code waits for a promise that nothing will settle.';

const require = createRequire(import.meta.url);
const { default: variant } = require('@jitl/quickjs-wasmfile-release-sync') as {
  default: QuickJSSyncVariant;
};
const wasmModule = await WebAssembly.compile(
  await readFile(require.resolve('@jitl/quickjs-wasmfile-release-sync/wasm')),
);

/** JavaScript would round a long id. As text it keeps its digits. */
function quoteUnsafeIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json;
  return json.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

/** The code did not return a usable value. */
class Thrown extends Error {
  constructor(readonly failure: HarnessFailure) {
    super(textOf(failure.message));
  }
}

/**
 * An instance of QuickJS for one call. It has memory of its own, so even a fault in QuickJS shows
 * no call what another left. It is dropped whole, so its handles need no disposing.
 */
export class Interpreter {
  private isOutOfTime = false;

  private constructor(
    private readonly context: QuickJSContext,
    private readonly memory: CappedMemory,
    private readonly limits: CodeLimits,
  ) {}

  static async create(limits: CodeLimits): Promise<Interpreter> {
    const wasmMemory = new CappedMemory(limits.megabytes);
    const quickJs = await newQuickJSWASMModuleFromVariant(
      newVariant(variant, { wasmModule, wasmMemory }),
    );
    const runtime = quickJs.newRuntime({ maxStackSizeBytes: STACK_BYTES });
    return new Interpreter(runtime.newContext(), wasmMemory, limits);
  }

  get memoryBytes(): number {
    return this.memory.buffer.byteLength;
  }

  /** The JSON of what the code returns. Throws a `CodeError`. */
  run(call: CodeCall, log: LogWriter): string | undefined {
    const deadline = performance.now() + this.limits.seconds * 1000;
    this.context.runtime.setInterruptHandler(
      () => this.memory.isExhausted || (this.isOutOfTime ||= performance.now() > deadline),
    );
    let outputJson: string | undefined;
    try {
      outputJson = this.callHarness(call, log);
    } catch (error) {
      throw this.toCodeError(error, call.code);
    }
    // The code may have caught the error, and gone on with half its data.
    if (this.memory.isExhausted) throw outOfMemory(this.limits);
    if (this.isOutOfTime) throw timedOut(this.limits);
    if (Buffer.byteLength(outputJson ?? '') > MAX_OUTPUT_BYTES) throw outputTooLarge();
    return outputJson;
  }

  private callHarness({ code, inputJson }: CodeCall, log: LogWriter): string | undefined {
    const { context } = this;
    const harness = this.unwrap(context.evalCode(HARNESS_SOURCE, 'harness', { type: 'global' }));
    const main = this.unwrap(
      context.evalCode(toFunctionSource(code), CODE_FILENAME, { type: 'global' }),
    );
    const input = context.newString(quoteUnsafeIntegers(inputJson));
    if (this.memory.isExhausted) throw outOfMemory(this.limits);
    const print = context.newFunction('print', (line) =>
      log.write(String(JSON.parse(context.getString(line)))) ? context.true : context.false,
    );
    const seeds = [...getRandomValues(new Int32Array(4))].map((seed) => context.newNumber(seed));
    const promise = this.unwrap(
      context.callFunction(harness, context.undefined, main, input, print, ...seeds),
    );
    const { error } = context.runtime.executePendingJobs();
    if (error) throw this.toThrown(error);

    const state = context.getPromiseState(promise);
    if (state.type === 'pending') throw new Thrown({ message: NEVER_SETTLES });
    if (state.type === 'rejected') throw this.toThrown(state.error);
    const failure = this.readText(state.value, 'failure');
    if (failure !== undefined) throw new Thrown(JSON.parse(failure) as HarnessFailure);
    return this.readText(state.value, 'output');
  }

  private unwrap(result: ReturnType<QuickJSContext['evalCode']>): QuickJSHandle {
    if (result.error) throw this.toThrown(result.error);
    return result.value;
  }

  /** For an error that the harness could not catch, such as a syntax error or an interrupt. */
  private toThrown(error: QuickJSHandle): Thrown {
    const [name = 'Error', message = '', stack] = ['name', 'message', 'stack'].map((key) =>
      this.readText(error, key),
    );
    return new Thrown({ message: `${name}: ${message}`, stack });
  }

  private readText(object: QuickJSHandle, key: string): string | undefined {
    const value = this.context.getProp(object, key);
    return this.context.typeof(value) === 'string' ? this.context.getString(value) : undefined;
  }

  private toCodeError(error: unknown, code: string): CodeError {
    const failure = error instanceof Thrown ? error.failure : { message: String(error) };
    const message = textOf(failure.message);
    const line = findLine(textOf(failure.stack), code);
    if (this.memory.isExhausted || /^InternalError: (out of memory|string too long)/.test(message))
      return outOfMemory(this.limits);
    if (this.isOutOfTime) return timedOut(this.limits, line);
    if (failure.isTooLarge === true) return outputTooLarge();
    // A RangeError of the host's: the thread's stack ran out before QuickJS's.
    const isTooDeep = error instanceof RangeError || /^\w+Error: stack overflow$/.test(message);
    const problem = isTooDeep ? TOO_DEEP : message.slice(0, MAX_MESSAGE_CHARACTERS).toWellFormed();
    return new CodeError('code_error', withLine(problem, line));
  }
}
