import { createPublicKey } from 'node:crypto';
import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';
import { readOrigins } from './origins.js';

export interface ClerkSettings {
  /** The public key that tokens are checked with, as PEM. */
  readonly jwtKey?: string;
  /** Without `jwtKey`, Galley uses this to fetch the public keys from `apiUrl`. */
  readonly secretKey?: string;
  readonly apiUrl: string;
  readonly publishableKey?: string;
  readonly authorizedParties: readonly string[];
}

/** Accepts the key as a shell or an env file leaves it: quoted, on one line, or with `\n` in it. */
function parsePublicKey(text: string): string {
  const base64 = text.replace(/-----(BEGIN|END) PUBLIC KEY-----|\\[nr]|["'\s]/g, '');
  const problem = "CLERK_JWT_KEY must be the RSA-2048 public key from Clerk's dashboard, as PEM.";
  let key;
  try {
    key = createPublicKey({ key: Buffer.from(base64, 'base64'), format: 'der', type: 'spki' });
  } catch (cause) {
    throw new StartupError(problem, { cause });
  }
  if (key.asymmetricKeyDetails?.modulusLength !== 2048) throw new StartupError(problem);
  return key.export({ format: 'pem', type: 'spki' }).toString();
}

/** Undefined when nobody signs in through Clerk. */
export function readClerk(env: EnvironmentReader): ClerkSettings | undefined {
  const jwtKey = env.readText('CLERK_JWT_KEY');
  const settings = {
    jwtKey: jwtKey && parsePublicKey(jwtKey),
    secretKey: env.readText('CLERK_SECRET_KEY'),
    apiUrl: env.readUrl('CLERK_API_URL') ?? 'https://api.clerk.com',
    publishableKey: env.readText('CLERK_PUBLISHABLE_KEY'),
    authorizedParties: readOrigins(env, 'CLERK_AUTHORIZED_PARTIES'),
  };
  // It is served to anyone, so a secret key put here by mistake must not get that far.
  if (settings.publishableKey?.startsWith('pk_') === false) {
    throw new StartupError('CLERK_PUBLISHABLE_KEY must start with pk_.');
  }
  if (settings.jwtKey ?? settings.secretKey) return settings;
  if (!settings.publishableKey) return undefined;
  throw new StartupError('With CLERK_PUBLISHABLE_KEY, set CLERK_JWT_KEY or CLERK_SECRET_KEY too.');
}
