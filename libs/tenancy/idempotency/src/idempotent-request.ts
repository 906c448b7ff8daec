import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline, Readable, Transform } from 'node:stream';
import type { Logger } from '#platform/observability';
import type { SecretBox } from '#platform/secrets';
import type {
  IdempotencyClaim,
  IdempotencyKeyRepository,
} from './idempotency-key.across-workspaces.js';
import type { MultipartFingerprint, MultipartFingerprinter } from './multipart-fingerprinter.js';

const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const CREATED_ID = /^\{"id":"?([\w-]+)/;

export interface StoredResponse {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  /** In base64. Unset if it was too large to keep. */
  readonly body?: string;
  readonly form?: MultipartFingerprint;
  /** What the response was about has been deleted, and the response with it. */
  readonly isErased?: boolean;
}

/** The response's status and headers, as they are at the moment of asking. */
interface ResponseHead {
  readonly statusCode: number;
  getHeaders(): Record<string, OutgoingHttpHeaders[string]>;
}

interface Services {
  readonly claims: IdempotencyKeyRepository;
  readonly secrets: SecretBox;
  readonly logger: Logger;
}

/** The request that holds an `Idempotency-Key`. It renews its claim, and stores its response. */
export class IdempotentRequest {
  private readonly renewing: NodeJS.Timeout;
  /** Headers that belong to this request alone, such as its id. They are not stored. */
  private readonly earlierHeaders: string[];
  private settling?: Promise<void>;

  constructor(
    private readonly services: Services,
    private readonly claim: IdempotencyClaim,
    readonly idempotencyKey: string,
    private readonly response: ResponseHead,
    private readonly form: MultipartFingerprinter | undefined,
  ) {
    const { claims } = services;
    this.earlierHeaders = [...Object.keys(response.getHeaders()), 'content-length'];
    this.renewing = setInterval(
      () => void this.logFailure(claims.renew(claim)),
      (claims.leaseSeconds * 1000) / 3,
    ).unref();
  }

  /** Stores the response. Returns what to send in place of `payload`. */
  async captureResponse(payload: unknown): Promise<unknown> {
    const status = this.response.statusCode;
    if (status >= 400) await this.releaseKey(status < 500);
    else if (payload instanceof Readable) return this.captureStream(payload);
    else await this.storeResponse(Buffer.from((payload ?? '') as string));
    return payload;
  }

  /**
   * A refused request changed nothing, so its key is freed, unless an earlier attempt did
   * something.
   */
  releaseKey(isRefusal = false): Promise<void> {
    const { claims } = this.services;
    const isUnused = isRefusal && this.idempotencyKey === this.claim.attempt;
    return this.finishOnce(() =>
      isUnused ? claims.delete(this.claim) : claims.release(this.claim),
    );
  }

  /** Stores a streamed response as it passes, unless it breaks off or carries an error. */
  private captureStream(stream: Readable): Readable {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const copy = new Transform({
      transform: (chunk: Buffer, _encoding, done) => {
        if ((bytes += chunk.length) <= MAX_ANSWER_BYTES) chunks.push(chunk);
        done(null, chunk);
      },
      flush: (done) => {
        const body = Buffer.concat(chunks);
        const settled = body.includes('\nevent: error\n')
          ? this.releaseKey()
          : this.storeResponse(body, bytes);
        void settled.then(() => done());
      },
    });
    return pipeline(stream, copy, () => void this.releaseKey());
  }

  private storeResponse(body: Buffer, bytes = body.length): Promise<void> {
    const { claims, secrets } = this.services;
    const headers = Object.entries(this.response.getHeaders());
    return this.finishOnce(async () => {
      const answer: StoredResponse = {
        status: this.response.statusCode,
        headers: Object.fromEntries(
          headers.filter(([name]) => !this.earlierHeaders.includes(name)),
        ),
        body: bytes <= MAX_ANSWER_BYTES ? body.toString('base64') : undefined,
        form: await this.form?.fingerprint(),
      };
      const owner = this.claim.workspaceId ?? '';
      const createdId =
        answer.status === 201 && CREATED_ID.exec(body.toString('utf8', 0, 200))?.[1];
      const resourcePath = createdId ? `${this.claim.path}/${createdId}` : this.claim.path;
      await claims.storeResponse(
        this.claim,
        secrets.encrypt(JSON.stringify(answer), owner),
        resourcePath,
      );
    });
  }

  private finishOnce(write: () => Promise<void>): Promise<void> {
    return (this.settling ??= this.logFailure(write()).then(() => clearInterval(this.renewing)));
  }

  /**
   * Only logs a failure: the caller must still get the response, and the claim expires by itself.
   */
  private logFailure(write: Promise<void>): Promise<void> {
    return write.catch((err: unknown) =>
      this.services.logger.warn({ err }, 'cannot write an idempotency key'),
    );
  }
}
