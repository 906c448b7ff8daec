import type { ExecutionConfig } from '#orchestration/recipes';

const MAX_JITTER = 0.25;

type Settings = Pick<ExecutionConfig, 'retry_delay' | 'backoff_strategy'>;

/** Milliseconds to wait after the `failures`th failed attempt. `random` is from 0 to 1. */
export function backoffAfter(
  failures: number,
  { retry_delay, backoff_strategy }: Settings,
  random: number,
  retryAfterMs = 0,
): number {
  const factor = { exponential: 2 ** (failures - 1), linear: failures, fixed: 1 }[backoff_strategy];
  return withJitter(Math.max(retry_delay * factor, retryAfterMs), random);
}

/** Jitter only adds, so a wait is never shorter than the setting or the provider's `Retry-After`. */
export function withJitter(milliseconds: number, random: number): number {
  return Math.ceil(milliseconds * (1 + random * MAX_JITTER));
}
