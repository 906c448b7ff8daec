/** The most that one claim takes, so that a backlog leaves slots for runs that arrive meanwhile. */
const MAX_CLAIM = 20;

export interface SlotGrant {
  readonly workspaceId: string;
  readonly count: number;
}

/**
 * Shares a worker's slots among workspaces. Those with waiting work take turns, and none gets the
 * last tenth of the slots. A workspace with no job in flight may start one even when all slots are
 * taken, so that no number of stuck tenants can shut out the next.
 */
export class FairScheduler {
  private readonly used = new Map<string, number>();
  /** The workspaces that may have jobs due, in turn order. */
  private readonly waiting = new Set<string>();
  /** Negative while extra slots are in use. */
  private free: number;

  constructor(
    size: number,
    private readonly capPerWorkspace = size - Math.floor(size / 10),
    private readonly maxExtraSlots = Infinity,
  ) {
    this.free = size;
  }

  /** Notes that a workspace may have jobs due. One that is already waiting keeps its place. */
  markWaiting(workspaceId: string): void {
    this.waiting.add(workspaceId);
  }

  /** Takes one slot out of turn, if the workspace is under its cap. */
  tryTakeSlot(workspaceId: string): boolean {
    if (this.countAvailableSlots(workspaceId) === 0) return false;
    this.adjustUsedSlots(workspaceId, 1);
    return true;
  }

  /**
   * Grants slots to the workspaces whose turn it is. One with more jobs must be marked waiting
   * again.
   */
  grantSlots(): SlotGrant[] {
    const turns: SlotGrant[] = [];
    const share = Math.min(MAX_CLAIM, Math.max(1, Math.floor(this.free / this.waiting.size)));
    for (const workspaceId of this.waiting) {
      if (this.free <= -this.maxExtraSlots) break;
      const count = Math.min(share, this.countAvailableSlots(workspaceId));
      if (count === 0) continue;
      this.waiting.delete(workspaceId);
      this.adjustUsedSlots(workspaceId, count);
      turns.push({ workspaceId, count });
    }
    return turns;
  }

  release(workspaceId: string, count: number): void {
    this.adjustUsedSlots(workspaceId, -count);
  }

  private countAvailableSlots(workspaceId: string): number {
    const used = this.used.get(workspaceId) ?? 0;
    if (this.free > 0) return Math.min(this.free, this.capPerWorkspace - used);
    return used === 0 && -this.free < this.maxExtraSlots ? 1 : 0;
  }

  private adjustUsedSlots(workspaceId: string, count: number): void {
    const used = (this.used.get(workspaceId) ?? 0) + count;
    if (used === 0) this.used.delete(workspaceId);
    else this.used.set(workspaceId, used);
    this.free -= count;
  }
}
