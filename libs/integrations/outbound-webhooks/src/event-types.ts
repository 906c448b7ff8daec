export const EVENT_TYPES = [
  'execution.completed',
  'execution.failed',
  'execution.cancelled',
  'execution.waiting',
  'execution.low_quality',
  'approval.requested',
  'document.processed',
  'document.failed',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];
