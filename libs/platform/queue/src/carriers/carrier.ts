export const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: true };

/** Ids only. Which job runs next is for Postgres to say, which is how workspaces take turns. */
export interface WakeUp {
  readonly table: string;
  readonly workspaceId: string;
}

export interface Listeners {
  /** Unset in a process that only sends. */
  readonly onWakeUp?: (wakeUp: WakeUp) => Promise<void>;
  readonly onError: (error: unknown) => void;
}

/** BullMQ on one of its backends. */
export interface Carrier {
  add(wakeUp: WakeUp, delay: number): Promise<unknown>;
  /** Rejects unless the backend answers. */
  ping(): Promise<unknown>;
  close(): Promise<unknown>;
}
