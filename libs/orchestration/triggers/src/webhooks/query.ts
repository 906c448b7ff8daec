import { validateDto } from '#platform/http';
import { ReceiveWebhookQuery } from './webhook.dto.js';

/** A name that comes more than once has a list. */
export type Query = Record<string, string | string[]>;

const OPTIONS = ['wait', 'galley_reply'];

/** Tested on a name in snake_case. `issue_key` is no secret, but `key` alone often is. */
const SECRET_NAME =
  /^key$|(token|secret|password|passwd|signature|authorization|credentials?|(api|access|auth|secret|private|subscription)_?key)$|(^|_)(sig|hmac|auth|jwt|pwd)$/;

function isSecret(name: string): boolean {
  const words = name.replace(/([a-z])([A-Z])/g, '$1_$2').replace(/[^A-Za-z\d]+/g, '_');
  return SECRET_NAME.test(words.toLowerCase().replace(/_$/, ''));
}

/** Galley's own parameters. Senders add theirs, so the others are not refused. */
export function optionsIn(query: unknown): ReceiveWebhookQuery {
  const ours = Object.entries(query as Query).filter(([name]) => OPTIONS.includes(name));
  return ours.length === 0 ? {} : validateDto(ReceiveWebhookQuery, Object.fromEntries(ours));
}

/** The parameters that a run may keep. Viewers and models can see them. */
export function senderParametersIn(query: unknown): Query {
  return Object.fromEntries(
    Object.entries(query as Query).filter(([name]) => !OPTIONS.includes(name) && !isSecret(name)),
  );
}
