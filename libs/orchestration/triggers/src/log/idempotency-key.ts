import { sha256Hex } from '#platform/secrets';

/** Each kind has ids of its own, so a sender cannot use up a scheduled time or a Composio event. */
type Kind = 'delivery' | 'key' | 'composio' | 'cron';

/**
 * A run's idempotency key. An id that is too long, or is not printable ASCII, is stored as its
 * digest.
 */
export function toIdempotencyKey(kind: Kind, id: string): string {
  return `${kind}:${/^[ -~]{1,255}$/.test(id) ? id : sha256Hex(id)}`;
}

export function idFromIdempotencyKey(idempotencyKey: string | null): string | null {
  return idempotencyKey && idempotencyKey.slice(idempotencyKey.indexOf(':') + 1);
}
