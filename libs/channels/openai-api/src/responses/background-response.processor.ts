import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import {
  type JobQueue,
  type JobRow,
  JobService,
  type Lease,
  LeaseLostError,
} from '#platform/queue';
import { retryDelayIfBusy } from '../admission/failures.js';
import { TierAdmissionService } from '../admission/tier-admission.service.js';
import { GatewayContextService } from '../gateway-context.service.js';
import { ResponseGenerator, toInterruptedResponse } from './response-generator.service.js';
import { ResponseOutputBuilder } from './response-output-builder.js';
import type { ResponseRequest } from './response-request.js';
import type { ResponseItem, ResponseObject } from './response.js';
import { ResponsesRepository } from './responses.repository.js';

const MAX_INTERRUPTIONS = 3;
/** How long a background response waits for a busy tier. */
const MAX_QUEUED_SECONDS = 3600;

interface ResponseJob extends JobRow {
  readonly endpoint_id: number | null;
  readonly input: ResponseItem[];
  readonly response: ResponseObject;
  readonly request: Omit<ResponseRequest, 'input'>;
}

/** Responses that are made on the queue, and so survive their caller and a crash. */
@Injectable()
export class BackgroundResponseProcessor {
  readonly queue: JobQueue<ResponseJob>;

  constructor(
    private readonly database: Database,
    private readonly contexts: GatewayContextService,
    private readonly admission: TierAdmissionService,
    private readonly responder: ResponseGenerator,
    private readonly stored: ResponsesRepository,
    jobs: JobService,
  ) {
    this.queue = jobs.define(
      { table: 'responses', key: 'id', concurrency: 50, maxExtraSlots: Infinity },
      (lease, job) => this.run(lease, job),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, job) => this.failInterruptedJob(lease, job),
      },
    );
  }

  private async run(lease: Lease, job: ResponseJob): Promise<void> {
    const charges: Statement[] = [];
    try {
      await lease.commit(
        sql`response = ${json({ ...job.response, status: 'in_progress' })}`,
        'continue',
      );
      const outcome = await this.generateResponse(job, lease.signal, charges);
      if (outcome instanceof Date)
        await lease.commit(
          sql`response = ${json({ ...job.response, status: 'queued' })}`,
          outcome,
          ...charges,
        );
      else await lease.commit(sql`response = ${json(outcome)}, request = NULL`, 'done', ...charges);
    } catch (error) {
      // It was cancelled, but the provider has charged for it.
      const [first, ...rest] = charges;
      if (first && error instanceof LeaseLostError) await this.database.write(first, ...rest);
      throw error;
    }
  }

  private failInterruptedJob(lease: Lease, { response }: ResponseJob): Promise<void> {
    const message = "Workers broke off this response again and again. The server's log says why.";
    const failed = toInterruptedResponse(response, [], new ApiError('internal_error', message));
    return lease.commit(sql`response = ${json(failed)}, request = NULL`, 'done');
  }

  private async generateResponse(
    job: ResponseJob,
    signal: AbortSignal,
    charges: Statement[],
  ): Promise<ResponseObject | Date> {
    const { response: opening } = job;
    try {
      const gateway = await this.contexts.createForJob(job.endpoint_id, null);
      const work = {
        request: { ...job.request, input: job.input },
        opening,
        earlier: await this.stored.loadConversation(gateway, opening),
      };
      return await this.admission.runWithinLimits({ gateway, signal, charges }, (call) =>
        this.responder.generate(work, call, new ResponseOutputBuilder()),
      );
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isPatient = Date.now() / 1000 - opening.created_at < MAX_QUEUED_SECONDS;
      // Starting over would pay for an agent's finished rounds again, and run its tools again.
      const wait = isPatient && charges.length === 0 ? retryDelayIfBusy(error) : undefined;
      return wait === undefined
        ? toInterruptedResponse(opening, [], error)
        : new Date(Date.now() + wait);
    }
  }
}
