import { randomUUID } from 'node:crypto';
import { OutboundEventsService } from '#integrations/outbound-webhooks';
import { Statement } from '#platform/database';
import { Approval, type ApprovalOwner, type ApprovalRequest } from './approval.js';
import { ApprovalRepository } from './approval.repository.js';

function createApproval(owner: ApprovalOwner, request: ApprovalRequest): Approval {
  const ofRun = 'execution_id' in owner ? owner : undefined;
  const created_at = new Date();
  return {
    // First, where the deletion of a run looks for it in an outbound event.
    execution_id: ofRun?.root_execution_id ?? null,
    chat_id: 'chat_id' in owner ? owner.chat_id : null,
    response_id: 'response_id' in owner ? owner.response_id : null,
    id: `appr-${randomUUID().replaceAll('-', '').slice(-20)}`,
    kind: request.kind,
    status: 'pending',
    child_execution_id:
      ofRun && ofRun.execution_id !== ofRun.root_execution_id ? ofRun.execution_id : null,
    step_id: ofRun?.step_id ?? null,
    step_path: ofRun?.step_path ?? null,
    message_id: 'message_id' in owner ? owner.message_id : null,
    tool: request.tool ?? null,
    arguments: request.arguments ?? null,
    message: request.message ?? null,
    value: request.value ?? null,
    original: null,
    schema: request.schema ?? null,
    decided_by: null,
    decided_by_name: null,
    decided_at: null,
    comment: null,
    expires_at: request.timeoutSeconds
      ? new Date(created_at.getTime() + request.timeoutSeconds * 1000)
      : null,
    created_at,
  };
}

/**
 * The approvals of one piece of work, for one attempt at it. It writes nothing: the work commits
 * `listWrites()` as it suspends, so a decision can never come before the wait for it.
 */
export class ApprovalGate {
  /** Those that this attempt met, and that nobody has decided. */
  readonly pending: Approval[] = [];
  private readonly unsaved = new Map<string, Approval>();
  private stored?: Promise<(Approval & { call: string })[]>;

  constructor(
    private readonly owner: ApprovalOwner,
    private readonly rows: ApprovalRepository,
    private readonly events: OutboundEventsService,
  ) {}

  /** When the first pending approval expires, in epoch milliseconds. */
  get nextExpiry(): number | undefined {
    const times = this.pending.flatMap(({ expires_at }) => expires_at?.getTime() ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  /** What follows the commit that suspends a job. */
  get continuation(): Date | 'done' {
    return this.nextExpiry === undefined ? 'done' : new Date(this.nextExpiry);
  }

  /** Returns the approval named `call`. If there is none yet, it is a new one, and pending. */
  async ask(call: string, request: ApprovalRequest): Promise<Approval> {
    const stored = await (this.stored ??= this.rows.findByOwner(this.owner));
    const known = stored.find((approval) => approval.call === call);
    const approval = known ?? createApproval(this.owner, request);
    if (!known) this.unsaved.set(call, approval);
    if (approval.status === 'pending') this.pending.push(approval);
    return approval;
  }

  /** The new approvals, and their outbound events. */
  async listWrites(): Promise<Statement[]> {
    const writes: Statement[] = [];
    for (const [call, approval] of this.unsaved) {
      writes.push(
        this.rows.buildInsertSql(approval, call),
        ...(await this.events.buildEmitSql('approval.requested', approval)),
      );
    }
    return writes;
  }
}
