/** The most that one claim takes, so that a backlog leaves slots for runs that arrive meanwhile. */
const MAX_CLAIM = 20;

export interface Turn {
  readonly workspaceId: string;
  readonly count: number;
}

/**
 * Shares a worker's slots among workspaces. Those with waiting work take turns, and none gets the
 * last tenth of the slots, so that one tenant's backlog does not delay another's first job.
 */
export class Slots {
  private readonly used = new Map<string, number>();
  /** In turn order. */
  private readonly waiting = new Set<string>();
  private free: number;

  constructor(
    size: number,
    private readonly capPerWorkspace = size - Math.floor(size / 10),
  ) {
    this.free = size;
  }

  /** Notes that a workspace may have work due. One that is already waiting keeps its place. */
  join(workspaceId: string): void {
    this.waiting.add(workspaceId);
  }

  /** Takes one slot outside the turns, if the workspace may have one. */
  take(workspaceId: string): boolean {
    if (this.roomFor(workspaceId) === 0) return false;
    this.occupy(workspaceId, 1);
    return true;
  }

  /** Takes slots for the workspaces whose turn it is. Each must `join` again if it has more. */
  takeTurns(): Turn[] {
    const turns: Turn[] = [];
    const share = Math.min(MAX_CLAIM, Math.max(1, Math.floor(this.free / this.waiting.size)));
    for (const workspaceId of this.waiting) {
      if (this.free === 0) break;
      const count = Math.min(share, this.roomFor(workspaceId));
      if (count === 0) continue;
      this.waiting.delete(workspaceId);
      this.occupy(workspaceId, count);
      turns.push({ workspaceId, count });
    }
    return turns;
  }

  release(workspaceId: string, count: number): void {
    this.occupy(workspaceId, -count);
  }

  private roomFor(workspaceId: string): number {
    return Math.min(this.free, this.capPerWorkspace - (this.used.get(workspaceId) ?? 0));
  }

  private occupy(workspaceId: string, count: number): void {
    const used = (this.used.get(workspaceId) ?? 0) + count;
    if (used === 0) this.used.delete(workspaceId);
    else this.used.set(workspaceId, used);
    this.free -= count;
  }
}
