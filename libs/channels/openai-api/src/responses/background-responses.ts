import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobQueue, type JobRow, Jobs, type Lease, LeaseLost } from '#platform/queue';
import { Admission } from '../admission/admission.js';
import { mustWait } from '../admission/failures.js';
import { Doors } from '../doors.js';
import { OutputBuilder } from './output-builder.js';
import { brokenOff, Responder } from './responder.js';
import type { ResponseRequest } from './response-request.js';
import type { Item, ResponseObject } from './response.js';
import { StoredResponses } from './stored-responses.js';

const MAX_INTERRUPTIONS = 3;
/** How long one waits for its turn at a tier that is busy. */
const PATIENCE_SECONDS = 3600;

interface ResponseJob extends JobRow {
  readonly endpoint_id: number | null;
  readonly input: Item[];
  readonly response: ResponseObject;
  readonly request: Omit<ResponseRequest, 'input'>;
}

/** Responses that are made on the queue, and so survive their caller and a crash. */
@Injectable()
export class BackgroundResponses {
  readonly queue: JobQueue<ResponseJob>;

  constructor(
    private readonly database: Database,
    private readonly doors: Doors,
    private readonly admission: Admission,
    private readonly responder: Responder,
    private readonly stored: StoredResponses,
    jobs: Jobs,
  ) {
    this.queue = jobs.define(
      { table: 'responses', key: 'id', concurrency: 50 },
      (lease, job) => this.run(lease, job),
      { maxInterruptions: MAX_INTERRUPTIONS, giveUp: (lease, job) => this.giveUp(lease, job) },
    );
  }

  private async run(lease: Lease, job: ResponseJob): Promise<void> {
    const charges: Statement[] = [];
    try {
      await lease.commit(
        sql`response = ${json({ ...job.response, status: 'in_progress' })}`,
        'continue',
      );
      const outcome = await this.attempt(job, lease.signal, charges);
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
      if (first && error instanceof LeaseLost) await this.database.write(first, ...rest);
      throw error;
    }
  }

  private giveUp(lease: Lease, { response }: ResponseJob): Promise<void> {
    const message = "Workers broke off this response again and again. The server's log says why.";
    const failed = brokenOff(response, [], new ApiError('internal_error', message));
    return lease.commit(sql`response = ${json(failed)}, request = NULL`, 'done');
  }

  private async attempt(
    job: ResponseJob,
    signal: AbortSignal,
    charges: Statement[],
  ): Promise<ResponseObject | Date> {
    const { response: opening } = job;
    try {
      const door = await this.doors.reopen(job.endpoint_id, null);
      const work = {
        request: { ...job.request, input: job.input },
        opening,
        earlier: await this.stored.itemsBefore(door, opening),
      };
      return await this.admission.run({ door, signal, charges }, (call) =>
        this.responder.respond(work, call, new OutputBuilder()),
      );
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isPatient = Date.now() / 1000 - opening.created_at < PATIENCE_SECONDS;
      // Starting over would pay for an agent's finished rounds again, and run its tools again.
      const wait = isPatient && charges.length === 0 ? mustWait(error) : undefined;
      return wait === undefined ? brokenOff(opening, [], error) : new Date(Date.now() + wait);
    }
  }
}
