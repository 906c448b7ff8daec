import { createHmac, randomUUID } from 'node:crypto';
import { sign } from '@octokit/webhooks-methods';
import { Webhook } from 'standardwebhooks';
import Stripe from 'stripe';

export const SECRET = `whsec_${btoa('the signing secret of the tests')}`;
export const OTHER_SECRET = `whsec_${btoa('another secret, also for tests')}`;

const secondsOf = (at) => Math.floor(at / 1000);

/** By scheme: the headers that the sender's own library gives a body. Slack's has no signer. */
export const SIGNERS = {
  github: async (body, { secret = SECRET, id = randomUUID(), event = 'issues' } = {}) => ({
    'x-hub-signature-256': await sign(secret, body),
    'x-github-delivery': id,
    'x-github-event': event,
  }),
  stripe: (payload, { secret = SECRET, at = Date.now() } = {}) => ({
    'stripe-signature': Stripe.webhooks.generateTestHeaderString({
      payload,
      secret,
      timestamp: secondsOf(at),
    }),
  }),
  standard: (body, { secret = SECRET, id = randomUUID(), at = Date.now() } = {}) => ({
    'webhook-id': id,
    'webhook-timestamp': String(secondsOf(at)),
    'webhook-signature': new Webhook(secret).sign(id, new Date(at), body),
  }),
  slack: (body, { secret = SECRET, at = Date.now() } = {}) => {
    const mac = createHmac('sha256', secret).update(`v0:${secondsOf(at)}:${body}`);
    return {
      'x-slack-request-timestamp': String(secondsOf(at)),
      'x-slack-signature': `v0=${mac.digest('hex')}`,
    };
  },
};
