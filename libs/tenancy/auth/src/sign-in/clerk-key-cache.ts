import { createPublicKey, type JsonWebKey } from 'node:crypto';
import type { ClerkSettings } from '#platform/config';
import { ApiError } from '#platform/http';
import type { Logger } from '#platform/observability';
import { Timeout } from '#platform/timeout';

const FRESH_MILLISECONDS = 300_000;
const PAUSE_MILLISECONDS = 5000;

/**
 * Caches the Clerk application's public keys. Clerk's library would fetch them again for every
 * token with an unknown key id, which lets a stranger use up the application's rate limit.
 */
export class ClerkKeyCache {
  private keys?: ReadonlyMap<string, string>;
  private fetchedAt = 0;
  private fetching?: Promise<void>;

  constructor(
    private readonly settings: ClerkSettings,
    private readonly logger: Logger,
  ) {}

  async getPublicKey(id: string): Promise<string | undefined> {
    const isKnown = this.keys?.has(id);
    if (Date.now() - this.fetchedAt > (isKnown ? FRESH_MILLISECONDS : PAUSE_MILLISECONDS)) {
      this.fetchedAt = Date.now();
      this.fetching = this.fetchKeys().catch((err: unknown) =>
        this.logger.warn({ err }, "cannot fetch Clerk's public keys"),
      );
    }
    if (!isKnown) await this.fetching;
    if (this.keys) return this.keys.get(id);
    const message = 'Galley cannot reach Clerk to check the token. Try again in a moment.';
    throw new ApiError('service_unavailable', message, { retryAfterSeconds: 5 });
  }

  private async fetchKeys(): Promise<void> {
    using timeout = new Timeout(PAUSE_MILLISECONDS);
    const response = await fetch(`${this.settings.apiUrl}/v1/jwks`, {
      headers: { authorization: `Bearer ${this.settings.secretKey ?? ''}` },
      signal: timeout.signal,
    });
    if (!response.ok) throw new Error(`Clerk answered ${response.status}. Check CLERK_SECRET_KEY.`);
    const { keys } = (await response.json()) as { keys: (JsonWebKey & { kid: string })[] };
    const pemOf = (key: JsonWebKey): string =>
      createPublicKey({ key, format: 'jwk' }).export({ format: 'pem', type: 'spki' }).toString();
    this.keys = new Map(keys.map((key) => [key.kid, pemOf(key)]));
  }
}
