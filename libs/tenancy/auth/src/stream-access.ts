import { Injectable } from '@nestjs/common';
import { Signals } from '#platform/database';
import { ApiError, type StreamAuthorizer, StreamAuthorizerRegistry } from '#platform/http';
import { Logger } from '#platform/observability';
import { admissions } from '#tenancy/access';

/** For what no signal announces: a key's expiry. */
const RECHECK_MILLISECONDS = 15_000;

/** A stream outlasts the guard's check, so it is checked again, and ended once that fails. */
@Injectable()
export class StreamAccess implements StreamAuthorizer {
  private readonly open = new Set<{ workspaceId?: string; check: () => void }>();

  constructor(
    private readonly logger: Logger,
    authorizers: StreamAuthorizerRegistry,
    signals: Signals,
  ) {
    authorizers.register(this);
    signals.on('access', (id) => {
      for (const { workspaceId, check } of this.open) if (workspaceId === id) check();
    });
    signals.afterGap(() => {
      for (const { check } of this.open) check();
    });
  }

  watch(request: object, refuse: (refusal: ApiError) => void): () => void {
    const { workspaceId, recheck } = admissions.get(request) ?? {};
    const check = (): void => {
      recheck?.().catch((err: unknown) => {
        if (err instanceof ApiError) refuse(err);
        else this.logger.warn({ err }, "cannot check a stream's access");
      });
    };
    const stream = { workspaceId, check };
    const timer = setInterval(check, RECHECK_MILLISECONDS);
    this.open.add(stream);
    // A signal may have come between the guard's check and now.
    check();
    return () => {
      clearInterval(timer);
      this.open.delete(stream);
    };
  }
}
