import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline, Readable, Transform } from 'node:stream';
import type { Logger } from '#platform/observability';
import type { SecretBox } from '#platform/secrets';
import type { Claim, Claims } from './claims.across-workspaces.js';
import type { FormPrint, SentForm } from './sent-form.js';

const MAX_ANSWER_BYTES = 8 * 1024 * 1024;

export interface StoredAnswer {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  /** In base64. Unset if it was too large to keep. */
  readonly body?: string;
  readonly form?: FormPrint;
}

/** The response's status and headers, as they are at the moment of asking. */
interface ResponseHead {
  readonly statusCode: number;
  getHeaders(): Record<string, OutgoingHttpHeaders[string]>;
}

interface Services {
  readonly claims: Claims;
  readonly secrets: SecretBox;
  readonly logger: Logger;
}

/** The one request that holds a key. It keeps the claim alive, and stores its answer as it leaves. */
export class Attempt {
  private readonly renewing: NodeJS.Timeout;
  /** Those that are about this request and not its answer, such as its id. */
  private readonly earlierHeaders: string[];
  private settling?: Promise<void>;

  constructor(
    private readonly services: Services,
    private readonly claim: Claim,
    readonly occasion: string,
    private readonly response: ResponseHead,
    private readonly form: SentForm | undefined,
  ) {
    const { claims } = services;
    this.earlierHeaders = [...Object.keys(response.getHeaders()), 'content-length'];
    this.renewing = setInterval(
      () => void this.logged(claims.renew(claim)),
      (claims.leaseSeconds * 1000) / 3,
    ).unref();
  }

  /** Answers with what to send in place of `payload`. */
  async answer(payload: unknown): Promise<unknown> {
    const status = this.response.statusCode;
    if (status >= 400) await this.abandon(status < 500);
    else if (payload instanceof Readable) return this.recorded(payload);
    else await this.keep(Buffer.from((payload ?? '') as string));
    return payload;
  }

  /** A refusal has done nothing, so it uses up no key, unless an earlier attempt did something. */
  abandon(isRefusal = false): Promise<void> {
    const { claims } = this.services;
    const isUnused = isRefusal && this.occasion === this.claim.attempt;
    return this.settle(() => (isUnused ? claims.forget(this.claim) : claims.release(this.claim)));
  }

  /** A stream that breaks off or carries an error is no answer to give again. */
  private recorded(stream: Readable): Readable {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const copy = new Transform({
      transform: (chunk: Buffer, _encoding, done) => {
        if ((bytes += chunk.length) <= MAX_ANSWER_BYTES) chunks.push(chunk);
        done(null, chunk);
      },
      flush: (done) => {
        const body = Buffer.concat(chunks);
        const settled = body.includes('\nevent: error\n') ? this.abandon() : this.keep(body, bytes);
        void settled.then(() => done());
      },
    });
    return pipeline(stream, copy, () => void this.abandon());
  }

  private keep(body: Buffer, bytes = body.length): Promise<void> {
    const { claims, secrets } = this.services;
    const headers = Object.entries(this.response.getHeaders());
    return this.settle(async () => {
      const answer: StoredAnswer = {
        status: this.response.statusCode,
        headers: Object.fromEntries(
          headers.filter(([name]) => !this.earlierHeaders.includes(name)),
        ),
        body: bytes <= MAX_ANSWER_BYTES ? body.toString('base64') : undefined,
        form: await this.form?.print(),
      };
      const owner = this.claim.workspaceId ?? '';
      await claims.store(this.claim, secrets.seal(JSON.stringify(answer), owner));
    });
  }

  private settle(write: () => Promise<void>): Promise<void> {
    return (this.settling ??= this.logged(write()).then(() => clearInterval(this.renewing)));
  }

  /** The caller is owed the answer all the same, and the claim will run out by itself. */
  private logged(write: Promise<void>): Promise<void> {
    return write.catch((err: unknown) =>
      this.services.logger.warn({ err }, 'cannot write an idempotency key'),
    );
  }
}
