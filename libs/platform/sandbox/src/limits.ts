import { CodeError } from './code-error.js';

export const MAX_OUTPUT_BYTES = 5 * 2 ** 20;
export const MAX_OUTPUT_DEPTH = 100;
export const MAX_LOG_LINES = 200;
export const MAX_LOG_CHARACTERS = 20_000;
export const MAX_MESSAGE_CHARACTERS = 2000;

/** The limits that the operator sets, for one call. */
export interface CodeLimits {
  readonly seconds: number;
  readonly megabytes: number;
}

export function timedOut({ seconds }: CodeLimits, line?: number): CodeError {
  const where = line === undefined ? '' : `, and was stopped at line ${line}`;
  const message = `The code ran for over ${seconds} s${where}. Look for an endless loop, or do less in one step.`;
  return new CodeError('code_timeout', message);
}

export function outOfMemory({ megabytes }: CodeLimits): CodeError {
  const message = `The code needs over ${megabytes} MB of memory. Give it less input, or keep less at a time.`;
  return new CodeError('code_out_of_memory', message);
}

export function outputTooLarge(): CodeError {
  const message = `The code returned over ${MAX_OUTPUT_BYTES} bytes of JSON. Return less.`;
  return new CodeError('output_too_large', message);
}
