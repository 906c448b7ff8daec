import type { IncomingHttpHeaders } from 'node:http';

/** A request as it arrived. */
export interface WebhookRequest {
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** The HMAC-SHA256 signature of a delivery, as its headers give it. */
export interface SignatureHeaders {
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
  /** JSON, or a text that is sent as plain text. */
  readonly answer?: object | string;
}

/** How one kind of sender, such as GitHub, signs and identifies its deliveries. */
export interface WebhookSender {
  /** The headers that a signed delivery must have, in words. */
  readonly requiredHeaders: string;
  readonly encoding: 'hex' | 'base64';
  /** Recognises this sender's deliveries, for a webhook that checks no signature. */
  recognises(headers: IncomingHttpHeaders): boolean;
  readSignature(headers: IncomingHttpHeaders): SignatureHeaders | undefined;
  /** For a sender whose signing key is not the secret's own text. */
  signingKey?(secret: string): Buffer;
  /** The id that stays the same when the sender retries. */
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
