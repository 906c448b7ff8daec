import { Approval } from '#agents/approvals';
import type { StepDecision } from '../engine/plan/run-state.js';

/** A decided approval, as its step shows it. */
export function toStepDecision({
  status,
  decided_by,
  decided_by_name,
  decided_at,
  comment,
}: Approval): StepDecision {
  return {
    approved: status === 'approved',
    by: decided_by ?? '',
    by_name: decided_by_name ?? undefined,
    at: decided_at?.toISOString() ?? '',
    comment,
  };
}

/** Continues a sentence that begins with what was rejected. */
export function describeRejection(by: string | null, comment: string | null): string {
  return `was rejected by ${by}${comment ? `: ${comment}` : '.'}`;
}
