import { createHmac, timingSafeEqual } from 'node:crypto';
import { ApiError } from '#platform/http';
import type { WebhookRequest, WebhookSender } from './webhook-sender.js';

const TOLERANCE_SECONDS = 300;

function refuse(message: string): never {
  throw new ApiError('authentication_error', message);
}

/**
 * Throws a 401 unless the delivery was recently signed with one of `secrets`. Senders differ in
 * whether they sign before or after they compress, so `decompressed` may be what is signed.
 */
export function verifySignature(
  sender: WebhookSender,
  secrets: readonly string[],
  { headers, body }: WebhookRequest,
  now: number,
  decompressed = body,
): void {
  const claim = sender.readSignature(headers);
  if (!claim?.signatures.length)
    refuse(`The signature is missing. Send ${sender.requiredHeaders}.`);

  const given = claim.signatures.map((signature) => Buffer.from(signature));
  const matches = (secret: string, signed: Buffer): boolean => {
    const mac = createHmac('sha256', sender.signingKey?.(secret) ?? secret);
    // Node reads headers as Latin-1, so that gives their bytes back.
    const digest = mac.update(claim.prefix, 'latin1').update(signed).digest(sender.encoding);
    const expected = Buffer.from(digest);
    return given.some((one) => one.length === expected.length && timingSafeEqual(one, expected));
  };
  const bodies = [...new Set([body, decompressed])];
  const isGenuine = secrets.some((secret) => bodies.some((signed) => matches(secret, signed)));
  if (!isGenuine) {
    refuse('The signature does not match. Check the secret, and that nothing alters the body.');
  }

  if (claim.timestamp === undefined) return;
  const isFresh = Math.abs(now / 1000 - Number(claim.timestamp)) <= TOLERANCE_SECONDS;
  if (!isFresh) {
    refuse(
      `The signature's timestamp is not within ${TOLERANCE_SECONDS} s of now. ` +
        'Check the clocks, and sign each attempt anew, in Unix seconds.',
    );
  }
}
