// The entry point of a sandbox thread. It runs one call at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { CodeError } from '../code-error.js';
import type { CodeLimits } from '../limits.js';
import type { CallOutcome, CodeCall, ThreadMessage } from '../messages.js';
import { Interpreter } from './interpreter.js';
import { LogWriter } from './log-writer.js';

function send(message: ThreadMessage): void {
  parentPort?.postMessage(message);
}

async function answer(call: CodeCall): Promise<void> {
  const interpreter = await Interpreter.create(workerData as CodeLimits);
  const log = new LogWriter((line) => send({ type: 'log', line }));
  send({ type: 'started' });
  let outcome: CallOutcome;
  try {
    outcome = { outputJson: interpreter.run(call, log) };
  } catch (error) {
    if (!(error instanceof CodeError)) throw error;
    outcome = { failure: error.code, message: error.message };
  }
  send({ type: 'ended', outcome, memoryBytes: interpreter.memoryBytes });
}

// A rejection ends the thread, and reaches the caller as the thread's error.
parentPort?.on('message', (call: CodeCall) => void answer(call));
