import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import { ClerkKeyCache } from './clerk-key-cache.js';
import { type Identity, identityOf } from './identity.js';

const PROBLEM_OF_REASON = new Map([
  ['token-expired', 'has expired. Get a new one from Clerk'],
  ['token-not-active-yet', "is not valid yet. Check the server's clock"],
  ['token-iat-in-the-future', "is not valid yet. Check the server's clock"],
  ['token-invalid-authorized-parties', 'is for a site that CLERK_AUTHORIZED_PARTIES does not list'],
]);
const NOT_VALID = 'is not valid. Sign in again';

function refusal(problem: string): ApiError {
  return new ApiError('authentication_error', `This token ${problem}.`);
}

function keyIdOf(token: string): string {
  const header = Buffer.from(token.slice(0, token.indexOf('.')), 'base64url').toString();
  return /"kid"\s*:\s*"([^"]*)"/.exec(header)?.[1] ?? '';
}

@Injectable()
export class ClerkTokenVerifier {
  private readonly keys?: ClerkKeyCache;

  constructor(
    private readonly config: Config,
    logger: Logger,
  ) {
    this.keys = config.clerk && new ClerkKeyCache(config.clerk, logger);
  }

  async verify(token: string): Promise<Identity> {
    const { clerk } = this.config;
    if (!clerk) throw refusal('cannot be used, because Clerk is not set up here. Send an API key');
    const jwtKey = clerk.jwtKey ?? (await this.keys?.getPublicKey(keyIdOf(token)));
    if (!jwtKey) throw refusal(NOT_VALID);
    const { verifyToken } = await import('@clerk/backend');
    const authorizedParties = [...clerk.authorizedParties];
    const claims = await verifyToken(token, { jwtKey, authorizedParties }).catch(
      (error: unknown) => {
        const { reason = '' } = error as { reason?: string };
        throw refusal(PROBLEM_OF_REASON.get(reason) ?? NOT_VALID);
      },
    );
    if (claims.sts === 'pending') throw refusal('is of a sign-in that is not complete. Finish it');
    return identityOf(claims);
  }
}
