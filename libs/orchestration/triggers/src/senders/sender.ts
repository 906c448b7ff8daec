import type { IncomingHttpHeaders } from 'node:http';

/** A request as it arrived. */
export interface Delivery {
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** What a delivery's headers say of its HMAC-SHA256. */
export interface Claim {
  /** One is enough. There are several while the sender changes its secret. */
  readonly signatures: readonly string[];
  /** What is signed before the body. */
  readonly prefix: string;
  /** In Unix seconds. It is part of the prefix. */
  readonly timestamp?: string;
}

/** A request that is about the webhook itself, and starts no run. */
export interface Handshake {
  readonly reason: string;
  readonly answer?: object;
}

/** The habits of one kind of sender. */
export interface Sender {
  /** The headers that a signed delivery must have, in words. */
  readonly needs: string;
  readonly encoding: 'hex' | 'base64';
  /** Tells this sender's deliveries to a webhook that checks no signature. */
  recognises(headers: IncomingHttpHeaders): boolean;
  claimIn(headers: IncomingHttpHeaders): Claim | undefined;
  /** Where the key is not the secret's own text. */
  keyOf?(secret: string): Buffer;
  /** What stays the same when the sender tries again. */
  deliveryId(headers: IncomingHttpHeaders, input?: unknown): string | undefined;
  handshake?(headers: IncomingHttpHeaders, input: unknown): Handshake | undefined;
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** What follows `label` in each of the items that begin with it. */
export function labelled(label: string, items: readonly string[]): string[] {
  return items.filter((item) => item.startsWith(label)).map((item) => item.slice(label.length));
}
