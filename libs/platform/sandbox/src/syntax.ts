import { Script } from 'node:vm';

/** The name that the tenant's code has in stack traces. */
export const CODE_FILENAME = 'code.js';

// eslint-disable-next-line @typescript-eslint/require-await -- only its constructor is wanted
const AsyncFunction = (async () => undefined).constructor as FunctionConstructor;

/** The function starts on the code's first line, so that line numbers are the tenant's own. */
export function toFunctionSource(code: string): string {
  return `(async function (input) {${code}\n})`;
}

/** The innermost line of `code` that a stack trace names. It may name the wrapper's last line. */
export function findLine(stack: string, code: string): number | undefined {
  const line = /\bcode\.js:(\d+)/.exec(stack)?.[1];
  const lineCount = code.trimEnd().split(/\r\n|[\n\r\u2028\u2029]/).length;
  return line === undefined ? undefined : Math.min(Number(line), lineCount);
}

export function withLine(message: string, line: number | undefined): string {
  return line === undefined ? message : `Line ${line}: ${message}`;
}

/** What is wrong with the syntax of `code`, if anything. It is compiled, and never run. */
export function findSyntaxError(code: string): string | undefined {
  try {
    new Script(toFunctionSource(code), { filename: CODE_FILENAME });
  } catch (error) {
    if (error instanceof RangeError) return 'The code nests too deeply.';
    const { message, stack = '' } = error as SyntaxError;
    const line = findLine(stack, code);
    // The parser would blame a bracket of the wrapper, which the tenant did not write.
    const isUnfinished = /^code\.js:\d+\n\}\)\n/.test(stack) && !/^\}\)$/m.test(code);
    const problem = isUnfinished ? 'The code ends early, or its brackets do not match' : message;
    return withLine(`SyntaxError: ${problem.slice(0, 200)}`, line);
  }
  try {
    // This gives no line, but it refuses code that closes the wrapper and opens another function.
    new AsyncFunction('input', code);
    return undefined;
  } catch {
    return 'SyntaxError: A } closes a block that was not opened';
  }
}
