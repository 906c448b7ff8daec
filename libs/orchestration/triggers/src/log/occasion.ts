import { digestOf } from '#platform/secrets';

/** Each kind has ids of its own, so a sender cannot use up a scheduled time or a Composio event. */
type Kind = 'delivery' | 'key' | 'composio' | 'cron';

/** What a recipe runs once for. An id that is too long or too odd to index is stored as its digest. */
export function occasionOf(kind: Kind, id: string): string {
  return `${kind}:${/^[ -~]{1,255}$/.test(id) ? id : digestOf(id)}`;
}

export function idIn(occasion: string | null): string | null {
  return occasion && occasion.slice(occasion.indexOf(':') + 1);
}
