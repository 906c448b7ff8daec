import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits behind a prefix that tells people and secret scanners what they are. */
export function newToken(prefix: string): string {
  return `${prefix}_${randomBytes(32).toString('hex')}`;
}

/** What is stored in place of a token. Tokens are random, so a slow hash would add nothing. */
export function sha256Hex(token: string): string {
  return hash('sha256', token, 'hex');
}

/** Compares in constant time. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(sha256Hex(given)), Buffer.from(sha256Hex(expected)));
}
