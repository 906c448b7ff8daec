export const AGENT_STATUSES = [
  'active',
  'idle',
  'paused',
  'maintenance',
  'training',
  'inactive',
  'error',
] as const;

export type AgentStatus = (typeof AGENT_STATUSES)[number];

interface StatusRules {
  readonly next: readonly AgentStatus[];
  /** Whether a recipe that uses the agent may be started. */
  readonly acceptsRuns: boolean;
  /** What happens to an accepted run when it next needs the agent. */
  readonly runs: 'go on' | 'freeze' | 'fail';
  /** Whether the agent is checked when it enters the status, and then by its heartbeat. */
  readonly isChecked: boolean;
}

/** The rules of each status. A test compares docs/agents.md with this table. */
export const STATUS_RULES: Readonly<Record<AgentStatus, StatusRules>> = {
  active: {
    next: ['idle', 'paused', 'maintenance', 'training', 'inactive', 'error'],
    acceptsRuns: true,
    runs: 'go on',
    isChecked: true,
  },
  idle: {
    next: ['active', 'paused', 'maintenance', 'training', 'inactive', 'error'],
    acceptsRuns: false,
    runs: 'go on',
    isChecked: true,
  },
  // Many senders never deliver twice, so a pause must not turn their events away.
  paused: {
    next: ['active', 'maintenance', 'inactive'],
    acceptsRuns: true,
    runs: 'freeze',
    isChecked: false,
  },
  maintenance: {
    next: ['active', 'training', 'inactive', 'error'],
    acceptsRuns: false,
    runs: 'go on',
    isChecked: false,
  },
  training: {
    next: ['active', 'maintenance', 'inactive', 'error'],
    acceptsRuns: false,
    runs: 'freeze',
    isChecked: false,
  },
  inactive: {
    next: ['active', 'idle', 'maintenance', 'training'],
    acceptsRuns: false,
    runs: 'fail',
    isChecked: false,
  },
  error: { next: ['maintenance', 'inactive'], acceptsRuns: false, runs: 'fail', isChecked: false },
};

export const FREEZING = AGENT_STATUSES.filter((status) => STATUS_RULES[status].runs === 'freeze');

export function mayChange(from: AgentStatus, to: AgentStatus): boolean {
  return from === to || STATUS_RULES[from].next.includes(to);
}
