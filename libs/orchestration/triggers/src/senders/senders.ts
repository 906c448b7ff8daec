import type { IncomingHttpHeaders } from 'node:http';
import type { SignatureScheme } from '#orchestration/recipes';
import { valueAt } from '#platform/json';
import { labelled, textOf, type WebhookSender } from './webhook-sender.js';

const github: WebhookSender = {
  requiredHeaders: 'X-Hub-Signature-256',
  encoding: 'hex',
  recognises: (headers) => 'x-github-event' in headers || 'x-github-delivery' in headers,
  readSignature(headers) {
    const header = textOf(headers['x-hub-signature-256']);
    return header ? { signatures: labelled('sha256=', [header]), prefix: '' } : undefined;
  },
  deliveryId: (headers) => textOf(headers['x-github-delivery']),
  handshake: (headers) =>
    headers['x-github-event'] === 'ping' ? { reason: "GitHub's ping starts no run." } : undefined,
};

const stripe: WebhookSender = {
  requiredHeaders: 'Stripe-Signature, with a t and a v1',
  encoding: 'hex',
  recognises: (headers) => 'stripe-signature' in headers,
  readSignature(headers) {
    const items = (textOf(headers['stripe-signature']) ?? '').split(',').map((item) => item.trim());
    const [timestamp] = labelled('t=', items);
    if (!timestamp) return undefined;
    return { signatures: labelled('v1=', items), prefix: `${timestamp}.`, timestamp };
  },
  deliveryId: (_headers, input) => textOf(valueAt(input, ['id'])),
};

const slack: WebhookSender = {
  requiredHeaders: 'X-Slack-Signature and X-Slack-Request-Timestamp',
  encoding: 'hex',
  recognises: (headers) => 'x-slack-signature' in headers,
  readSignature(headers) {
    const header = textOf(headers['x-slack-signature']);
    const timestamp = textOf(headers['x-slack-request-timestamp']);
    if (!header || !timestamp) return undefined;
    return { signatures: labelled('v0=', [header]), prefix: `v0:${timestamp}:`, timestamp };
  },
  // Events have the first; slash commands and interactions the second.
  deliveryId: (_headers, input) =>
    textOf(valueAt(input, ['event_id'])) ?? textOf(valueAt(input, ['trigger_id'])),
  handshake(_headers, input) {
    const type = valueAt(input, ['type']);
    if (type === 'url_verification') {
      const answer = { challenge: valueAt(input, ['challenge']) };
      return { reason: "Slack's challenge was answered.", answer };
    }
    if (type === 'app_rate_limited') {
      return { reason: "Slack is dropping events, because the app is over Slack's rate limit." };
    }
    return valueAt(input, ['ssl_check']) ? { reason: 'Slack checked the certificate.' } : undefined;
  },
};

/** Svix, which sends for Clerk and others, has the same scheme under its own name. */
function standardHeader(headers: IncomingHttpHeaders, name: string): string | undefined {
  return textOf(headers[`webhook-${name}`] ?? headers[`svix-${name}`]);
}

const standard: WebhookSender = {
  requiredHeaders: 'webhook-id, webhook-timestamp and webhook-signature',
  encoding: 'base64',
  recognises: (headers) => 'webhook-id' in headers || 'svix-id' in headers,
  readSignature(headers) {
    const [id, timestamp, header] = ['id', 'timestamp', 'signature'].map((name) =>
      standardHeader(headers, name),
    );
    if (!id || !timestamp || !header) return undefined;
    const signatures = labelled('v1,', header.split(' '));
    return { signatures, prefix: `${id}.${timestamp}.`, timestamp };
  },
  signingKey: (secret) => Buffer.from(secret.replace(/^whsec_/, ''), 'base64'),
  deliveryId: (headers) => standardHeader(headers, 'id'),
};

export const SENDERS: Record<SignatureScheme, WebhookSender> = { github, stripe, slack, standard };

/** Standard Webhooks, except that the key is the secret's own text. */
export const COMPOSIO: WebhookSender = { ...standard, signingKey: undefined };

const ALL = Object.values(SENDERS);

export function senderOf(
  scheme: SignatureScheme | null,
  headers: IncomingHttpHeaders,
): WebhookSender | undefined {
  return scheme ? SENDERS[scheme] : ALL.find((sender) => sender.recognises(headers));
}
