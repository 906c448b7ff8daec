import { Injectable } from '@nestjs/common';
import { ApprovalPendingError, StoredJournal } from '#agents/agents';
import {
  Approval,
  ApprovalGate,
  ApprovalRepository,
  ApprovalsService,
  buildWakeIfDecidedSql,
  buildWakeJobSql,
  type DecisionListener,
  DecisionListenerRegistry,
  type WaitingJob,
} from '#agents/approvals';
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

function waitingJobOf(id: string | null): WaitingJob {
  return { table: 'responses', where: sql`responses.id = ${id} AND request IS NOT NULL` };
}

/** Responses that are made on the queue, and so survive their caller and a crash. */
@Injectable()
export class BackgroundResponseProcessor implements DecisionListener {
  readonly queue: JobQueue<ResponseJob>;

  constructor(
    private readonly database: Database,
    private readonly contexts: GatewayContextService,
    private readonly admission: TierAdmissionService,
    private readonly responder: ResponseGenerator,
    private readonly stored: ResponsesRepository,
    private readonly approvals: ApprovalsService,
    private readonly approvalRows: ApprovalRepository,
    listeners: DecisionListenerRegistry,
    jobs: JobService,
  ) {
    listeners.register(this);
    this.queue = jobs.define(
      { table: 'responses', key: 'id', concurrency: 50, maxExtraSlots: Infinity },
      (lease, job) => this.run(lease, job),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, job) => this.failInterruptedJob(lease, job),
      },
    );
  }

  owns({ response_id }: Approval): boolean {
    return response_id !== null;
  }

  async applyDecision({ response_id }: Approval, decision: Statement): Promise<void> {
    await this.database.write(buildWakeJobSql(waitingJobOf(response_id)), decision);
    this.queue.wake();
  }

  /** What must go when a response ends: its journal, and the approvals that are still pending. */
  buildCleanUpSql(response_id: string): Statement[] {
    return [
      sql`DELETE FROM response_calls WHERE response_id = ${response_id}`,
      this.approvalRows.buildCancelSql({ response_id }),
    ];
  }

  private async run(lease: Lease, job: ResponseJob): Promise<void> {
    const { id } = job.response;
    const gate = this.approvals.createGate({ response_id: id });
    const charges: Statement[] = [];
    try {
      await lease.commit(
        sql`response = ${json({ ...job.response, status: 'in_progress' })}`,
        'continue',
      );
      const outcome = await this.generateResponse(job, lease, gate, charges);
      if (outcome === 'waiting') {
        const writes = [
          ...(await gate.listWrites()),
          buildWakeIfDecidedSql(waitingJobOf(id), gate.pending),
        ];
        await lease.commit(sql`request = request`, gate.continuation, ...charges, ...writes);
      } else if (outcome instanceof Date) {
        await lease.commit(
          sql`response = ${json({ ...job.response, status: 'queued' })}`,
          outcome,
          ...charges,
        );
      } else {
        await lease.commit(
          sql`response = ${json(outcome)}, request = NULL`,
          'done',
          ...charges,
          ...this.buildCleanUpSql(id),
        );
      }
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
    return lease.commit(
      sql`response = ${json(failed)}, request = NULL`,
      'done',
      ...this.buildCleanUpSql(response.id),
    );
  }

  private async generateResponse(
    job: ResponseJob,
    lease: Lease,
    approvals: ApprovalGate,
    charges: Statement[],
  ): Promise<ResponseObject | Date | 'waiting'> {
    const { response: opening } = job;
    const owner = {
      table: 'response_calls',
      columns: { response_id: opening.id },
      identity: opening.id,
      attempt: 1,
    };
    try {
      const gateway = await this.contexts.createForJob(job.endpoint_id, null);
      const work = {
        request: { ...job.request, input: job.input },
        opening,
        earlier: await this.stored.loadConversation(gateway, opening),
      };
      return await this.admission.runWithinLimits(
        { gateway, signal: lease.signal, charges },
        async (call) => {
          const journal = new StoredJournal(this.database, lease, owner, call.meter);
          try {
            return await this.responder.generate(
              work,
              { ...call, journal, approvals },
              new ResponseOutputBuilder(),
            );
          } finally {
            charges.push(...journal.listUnwrittenUsage());
          }
        },
      );
    } catch (error) {
      if (error instanceof ApprovalPendingError) return 'waiting';
      if (!(error instanceof ApiError)) throw error;
      const isPatient = Date.now() / 1000 - opening.created_at < MAX_QUEUED_SECONDS;
      const wait = isPatient ? retryDelayIfBusy(error) : undefined;
      return wait === undefined
        ? toInterruptedResponse(opening, [], error)
        : new Date(Date.now() + wait);
    }
  }
}
