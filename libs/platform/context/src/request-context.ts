import { AsyncLocalStorage } from 'node:async_hooks';
import type { Role } from './role.js';

export interface Actor {
  readonly type: 'api_key' | 'user' | 'operator' | 'system';
  /** The key's or the user's id. For the system, the name of the component. */
  readonly id: string;
}

/** Who acts, and in which workspace. Requests and jobs both run inside one. */
export interface RequestContext {
  readonly workspaceId: string;
  readonly actor: Actor;
  readonly role: Role;
  /** The member who acts, or who owns the key. */
  readonly userId?: string;
  /** The scopes that an API key is limited to. */
  readonly scopes?: readonly string[];
  readonly expiresAt?: Date;
  /** The operator, or a signed-in user whom the operator has named. */
  readonly isPlatformAdmin?: boolean;
}

interface ContextSlot {
  context?: RequestContext;
  /** Set in place of `context` on routes that belong to no workspace. */
  actor?: Actor;
}

const storage = new AsyncLocalStorage<ContextSlot | undefined>();

/**
 * Throws outside a context, so that no work ever falls back to "any workspace". It uses
 * `AsyncLocalStorage` directly, because `nestjs-cls` offers a mutable store.
 */
export function currentContext(): RequestContext {
  const context = storage.getStore()?.context;
  if (!context) throw new Error('This code needs a workspace, but runs outside any context.');
  return context;
}

export function currentWorkspaceId(): string {
  return currentContext().workspaceId;
}

export function runInContext<T>(context: RequestContext, work: () => T): T {
  return storage.run({ context: freezeContext(context) }, work);
}

/** For work that no signed-in caller asked for: jobs, webhooks, seeds. */
export function runAsSystem<T>(workspaceId: string, part: string, work: () => T): T {
  return runInContext({ workspaceId, actor: { type: 'system', id: part }, role: 'owner' }, work);
}

/** For loops and timers that serve every workspace, and must not inherit the one that woke them. */
export function runOutsideContext<T>(work: () => T): T {
  return storage.run(undefined, work);
}

/** Starts a request with no context. A guard cannot wrap the handler, so it fills this slot. */
export function openContextSlot(work: () => void): void {
  storage.run({}, work);
}

export function enterContext(context: RequestContext): void {
  requireEmptySlot().context = freezeContext(context);
}

/** For a route that belongs to no workspace. Only `currentActorName` works there. */
export function enterPlatformContext(actor: Actor): void {
  requireEmptySlot().actor = actor;
}

function requireEmptySlot(): ContextSlot {
  const slot = storage.getStore();
  if (slot && !slot.context && !slot.actor) return slot;
  throw new Error('A context is entered once, in an open slot.');
}

function freezeContext(context: RequestContext): RequestContext {
  return Object.freeze({ ...context, actor: Object.freeze({ ...context.actor }) });
}

/** How records name whoever is acting, such as `api_key:12`. */
export function currentActorName(): string {
  const { type, id } = storage.getStore()?.actor ?? currentContext().actor;
  return `${type}:${id}`;
}
