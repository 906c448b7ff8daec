import type { CodeErrorCode } from './code-error.js';

/** What a thread is asked to run. */
export interface CodeCall {
  /** The body of a function of `input`. It may use `await`. */
  readonly code: string;
  readonly inputJson: string;
}

export type CallOutcome =
  | { readonly outputJson: string | undefined }
  | { readonly failure: CodeErrorCode; readonly message: string };

/** Lines are sent as they are printed, so that they outlive a thread that is ended. */
export type ThreadMessage =
  | { readonly type: 'started' }
  | { readonly type: 'log'; readonly line: string }
  | { readonly type: 'ended'; readonly outcome: CallOutcome; readonly memoryBytes: number };
