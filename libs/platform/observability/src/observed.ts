export type Attributes = Record<string, string | number | boolean | undefined>;

export interface Outcome {
  /** The code of a failure that was answered and not thrown. */
  readonly error?: string;
  readonly attributes?: Attributes;
}

/** Ids, names, codes and counts only. Prompts, answers and error messages are tenants' data. */
export interface Operation<T> {
  readonly kind: 'run' | 'step' | 'model' | 'tool';
  readonly name: string;
  readonly attributes: Attributes;
  /** A `traceparent` that was stored, for work that another process may have asked for. */
  readonly parent?: string | null;
  readonly outcomeOf?: (result: T) => Outcome;
}

export type Described = Omit<Operation<unknown>, 'outcomeOf'>;

export interface Observation {
  within<T>(work: () => T): T;
  end(outcome: Outcome): void;
}

export interface Tracing {
  begin(operation: Described): Observation;
  traceParent(): string | null;
  outside<T>(work: () => T): T;
}

/** The process's own, like its clock, so that no library needs anything injected to be observed. */
export const observers: {
  tracing?: Tracing;
  count?: (operation: Described, outcome: Outcome, seconds: number) => void;
} = {};

function codeOf(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.constructor.name;
}

async function observe<T>(operation: Operation<T>, work: () => Promise<T>): Promise<T> {
  const startedAt = performance.now();
  const span = observers.tracing?.begin(operation);
  let outcome: Outcome = {};
  try {
    const result = await (span ? span.within(work) : work());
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

/** Gives `work` a span, and counts it. With both turned off, `describe` is never called. */
export function observed<T>(describe: () => Operation<T>, work: () => Promise<T>): Promise<T> {
  return (observers.tracing ?? observers.count) ? observe(describe(), work) : work();
}

/** What to store with a job, so that whichever process does it continues this trace. */
export function currentTraceParent(): string | null {
  return observers.tracing?.traceParent() ?? null;
}

/** For work that is no part of the request that happened to set it going. */
export function untraced<T>(work: () => T): T {
  return observers.tracing ? observers.tracing.outside(work) : work();
}
