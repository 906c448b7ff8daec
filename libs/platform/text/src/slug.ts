import { randomBytes } from 'node:crypto';

/** The name in lower-case letters, digits and hyphens, with a random end that keeps it unique. */
export function makeUniqueSlug(name: string): string {
  const words = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().slice(0, 40);
  return [...(words.match(/[a-z\d]+/g) ?? []), `x${randomBytes(4).toString('hex')}`].join('-');
}
