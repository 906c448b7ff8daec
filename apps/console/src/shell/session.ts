import { createContext, use } from 'react';
import { api } from '../api/client';
import { credentials, loadClerk } from '../api/credentials';
import { Refusal } from '../api/refusal';
import type { CurrentWorkspaceView } from '../api/schema';

export const ROLES = ['viewer', 'editor', 'admin', 'owner'] as const;
export type Role = (typeof ROLES)[number];

export type Session =
  | { state: 'in'; workspace: CurrentWorkspaceView }
  | { state: 'no workspace' }
  | { state: 'out'; clerkKey: string | null; reason?: string };

export const WorkspaceContext = createContext<CurrentWorkspaceView | undefined>(undefined);

export function useWorkspace(): CurrentWorkspaceView {
  const workspace = use(WorkspaceContext);
  if (!workspace) throw new Error('Nobody is signed in.');
  return workspace;
}

export function isOperator({ actor }: CurrentWorkspaceView): boolean {
  return actor.startsWith('operator:');
}

/** Decides only what is offered. The API decides what is allowed. */
export function useMay(least: Role): boolean {
  return ROLES.indexOf(use(WorkspaceContext)?.role ?? 'owner') >= ROLES.indexOf(least);
}

async function enterNamed(): Promise<Session> {
  return { state: 'in', workspace: await api('GET /api/workspaces/current', {}) };
}

async function enterFirst(): Promise<Session> {
  const [first] = (await api('GET /api/admin/workspaces', { query: { limit: 1 } })).items;
  if (!first) return { state: 'no workspace' };
  credentials.name(first.id);
  return enterNamed();
}

export async function enter(): Promise<Session> {
  if (credentials.lackWorkspace()) return enterFirst();
  return enterNamed().catch((error: unknown) => {
    // Only the operator's key has no workspace of its own, or can name one that is gone.
    if (error instanceof Refusal && [400, 404].includes(error.status)) return enterFirst();
    throw error;
  });
}

export async function openSession(): Promise<Session> {
  let reason: string | undefined;
  if (credentials.exist()) {
    try {
      return await enter();
    } catch (error) {
      if (!(error instanceof Refusal) || ![401, 403].includes(error.status)) throw error;
      credentials.forget();
      reason = error.message;
    }
  }
  const config = await api('GET /api/auth/config', {});
  const clerkKey = config.clerk_enabled ? config.clerk_publishable_key : null;
  try {
    if (clerkKey && !reason && (await loadClerk(clerkKey)).session) return await enter();
  } catch (error) {
    reason = (error as Error).message;
  }
  return { state: 'out', clerkKey, reason };
}
