import { Injectable } from '@nestjs/common';
import { PubSub } from '#platform/database';
import { ApiError, type StreamAuthorizer, StreamAuthorizerRegistry } from '#platform/http';
import { Logger } from '#platform/observability';
import { authorizations } from '#tenancy/access';

/** A key's expiry sends no notification, so streams are also checked this often. */
const RECHECK_MILLISECONDS = 15_000;

/**
 * Checks an open stream's access again when it may have changed, and ends the stream if it is gone.
 */
@Injectable()
export class StreamAuthorizationService implements StreamAuthorizer {
  private readonly open = new Set<{ workspaceId?: string; check: () => void }>();

  constructor(
    private readonly logger: Logger,
    authorizers: StreamAuthorizerRegistry,
    pubSub: PubSub,
  ) {
    authorizers.register(this);
    pubSub.subscribe('access', (id) => {
      for (const { workspaceId, check } of this.open) if (workspaceId === id) check();
    });
    pubSub.onReconnect(() => {
      for (const { check } of this.open) check();
    });
  }

  closeWhenAccessIsRevoked(request: object, refuse: (refusal: ApiError) => void): () => void {
    const { workspaceId, recheck } = authorizations.get(request) ?? {};
    const check = (): void => {
      recheck?.().catch((err: unknown) => {
        if (err instanceof ApiError) refuse(err);
        else this.logger.warn({ err }, "cannot check a stream's access");
      });
    };
    const stream = { workspaceId, check };
    const timer = setInterval(check, RECHECK_MILLISECONDS);
    this.open.add(stream);
    // Access may have changed between the guard's check and now.
    check();
    return () => {
      clearInterval(timer);
      this.open.delete(stream);
    };
  }
}
