export type CodeErrorCode =
  'code_error' | 'code_timeout' | 'code_out_of_memory' | 'output_too_large';

/** The tenant's code is at fault. The message is for whoever wrote it. */
export class CodeError extends Error {
  constructor(
    readonly code: CodeErrorCode,
    message: string,
    /** What the code printed before it failed. */
    readonly logs: string[] = [],
  ) {
    super(message);
  }
}
