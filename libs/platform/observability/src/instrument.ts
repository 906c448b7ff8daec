export type Attributes = Record<string, string | number | boolean | undefined>;

export interface OperationOutcome {
  /** The code of a failure that was returned and not thrown. */
  readonly error?: string;
  readonly attributes?: Attributes;
}

/**
 * Describes work for traces and metrics. Ids, names, codes and counts only: prompts, answers and
 * error messages are tenants' data.
 */
export interface Operation<T> {
  readonly kind: 'run' | 'step' | 'model' | 'tool';
  readonly name: string;
  readonly attributes: Attributes;
  /** A `traceparent` that was stored, for work that another process may have asked for. */
  readonly parent?: string | null;
  readonly outcomeOf?: (result: T) => OperationOutcome;
}

export type OperationInfo = Omit<Operation<unknown>, 'outcomeOf'>;

export interface ActiveSpan {
  run<T>(work: () => T): T;
  end(outcome: OperationOutcome): void;
}

export interface SpanTracer {
  startSpan(operation: OperationInfo): ActiveSpan;
  getTraceParent(): string | null;
  runWithoutSpan<T>(work: () => T): T;
}

/** Global to the process, so that no library needs anything injected to be instrumented. */
export const observers: {
  tracing?: SpanTracer;
  count?: (operation: OperationInfo, outcome: OperationOutcome, seconds: number) => void;
} = {};

function codeOf(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.constructor.name;
}

async function observe<T>(operation: Operation<T>, work: () => Promise<T>): Promise<T> {
  const startedAt = performance.now();
  const span = observers.tracing?.startSpan(operation);
  let outcome: OperationOutcome = {};
  try {
    const result = await (span ? span.run(work) : work());
    outcome = operation.outcomeOf?.(result) ?? {};
    return result;
  } catch (error) {
    outcome = { error: codeOf(error) };
    throw error;
  } finally {
    span?.end(outcome);
    observers.count?.(operation, outcome, (performance.now() - startedAt) / 1000);
  }
}

/**
 * Runs `work` in a span, and measures it. With traces and metrics off, `describe` is never called.
 */
export function instrument<T>(describe: () => Operation<T>, work: () => Promise<T>): Promise<T> {
  return (observers.tracing ?? observers.count) ? observe(describe(), work) : work();
}

/** The `traceparent` to store with a job, so that the process that runs it continues this trace. */
export function currentTraceParent(): string | null {
  return observers.tracing?.getTraceParent() ?? null;
}

/** Runs background work outside the trace of the request that happened to start it. */
export function runUntraced<T>(work: () => T): T {
  return observers.tracing ? observers.tracing.runWithoutSpan(work) : work();
}
