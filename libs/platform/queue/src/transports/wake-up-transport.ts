export const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: true };

/**
 * Says that a workspace has a job due. Postgres decides which job runs, so workspaces can take
 * turns.
 */
export interface WakeUp {
  readonly table: string;
  readonly workspaceId: string;
}

export interface TransportListeners {
  /** Unset in a process that only sends. */
  readonly onWakeUp?: (wakeUp: WakeUp) => Promise<void>;
  readonly onError: (error: unknown) => void;
}

/** BullMQ on one of its backends. */
export interface WakeUpTransport {
  enqueue(wakeUp: WakeUp, delay: number): Promise<unknown>;
  /** Rejects unless the backend answers. */
  ping(): Promise<unknown>;
  close(): Promise<unknown>;
}
