import type { JobKey } from './job-kind.js';
import type { Lease } from './lease.js';

/** The leases of one kind that this process holds, by workspace. */
export class HeldLeases {
  private readonly byWorkspace = new Map<string, Set<Lease>>();

  get workspaceIds(): string[] {
    return [...this.byWorkspace.keys()];
  }

  get all(): Lease[] {
    return [...this.byWorkspace.values()].flatMap((leases) => [...leases]);
  }

  add(workspaceId: string, lease: Lease): void {
    this.byWorkspace.set(workspaceId, (this.byWorkspace.get(workspaceId) ?? new Set()).add(lease));
  }

  remove(workspaceId: string, lease: Lease): void {
    const leases = this.byWorkspace.get(workspaceId);
    leases?.delete(lease);
    if (leases?.size === 0) this.byWorkspace.delete(workspaceId);
  }

  findByJob(workspaceId: string, key: JobKey): Lease[] {
    return this.findByWorkspace(workspaceId).filter((lease) => String(lease.key) === String(key));
  }

  findStaleLeases(workspaceId: string, milliseconds: number): Lease[] {
    const limit = Date.now() - milliseconds;
    return this.findByWorkspace(workspaceId).filter((lease) => lease.renewedAt <= limit);
  }

  private findByWorkspace(workspaceId: string): Lease[] {
    return [...(this.byWorkspace.get(workspaceId) ?? [])];
  }
}
