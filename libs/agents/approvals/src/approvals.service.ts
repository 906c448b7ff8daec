import { Injectable } from '@nestjs/common';
import { OutboundEventsService } from '#integrations/outbound-webhooks';
import { currentActorName } from '#platform/context';
import { ApiError, invalidRequest } from '#platform/http';
import {
  InvalidSchemaError,
  isRecord,
  JsonSchema,
  toCanonicalJson,
  withPlainNumbers,
} from '#platform/json';
import { isNoRowChanged } from '#platform/queue';
import { shareMainThread } from '#platform/semaphore';
import { ApprovalGate } from './approval-gate.js';
import { ApproveRequestDto } from './approval.dto.js';
import { Approval, type ApprovalOwner } from './approval.js';
import { ApprovalRepository } from './approval.repository.js';
import { DecisionListenerRegistry } from './decision-listener.registry.js';

const EDITED_FIELD = { step: undefined, tool_call: 'arguments', human: 'value' } as const;

function notPending({ status, decided_by_name }: Approval): ApiError {
  const state = decided_by_name ? `was already ${status} by ${decided_by_name}` : `is ${status}`;
  return new ApiError(
    'invalid_state',
    `This approval ${state}. Only a pending one takes a decision.`,
  );
}

/** The fields that an edit changes. Throws a 400 for an edit that the approval cannot take. */
function applyEdit(approval: Approval, edits: ApproveRequestDto): Partial<Approval> {
  const field = EDITED_FIELD[approval.kind];
  const stray = (['arguments', 'value'] as const).find(
    (name) => name !== field && edits[name] !== undefined,
  );
  if (stray) {
    const advice = field
      ? `Edit ${field}`
      : 'A step is approved as it is. Use a human step for edits';
    throw invalidRequest(
      stray,
      `cannot be given for an approval of the kind ${approval.kind}. ${advice}`,
    );
  }
  if (!field) return {};
  const edited = edits[field];
  const isEdited =
    edited !== undefined && toCanonicalJson(edited) !== toCanonicalJson(approval[field]);
  if (isEdited && field === 'arguments' && !isRecord(edited))
    throw invalidRequest(field, 'must be an object');
  if (isEdited || field === 'value')
    requireMatchesSchema(approval.schema, isEdited ? edited : approval.value, field);
  return isEdited ? { [field]: edited, original: approval[field] } : {};
}

/** Throws a 400 that names the part of `field` that misses the schema. */
export function requireMatchesSchema(
  source: Approval['schema'],
  value: unknown,
  field: string,
): void {
  try {
    const violation =
      source && new JsonSchema(withPlainNumbers(source) as typeof source).findViolation(value);
    if (violation)
      throw invalidRequest([field, violation.path].filter(Boolean).join('.'), violation.problem);
  } catch (error) {
    // A tool's schema may use what Galley cannot check. The tool itself then judges the edit.
    if (!(error instanceof InvalidSchemaError)) throw error;
  }
}

/** One inbox for all that waits for a person. */
@Injectable()
export class ApprovalsService {
  constructor(
    private readonly rows: ApprovalRepository,
    private readonly listeners: DecisionListenerRegistry,
    private readonly events: OutboundEventsService,
  ) {}

  createGate(owner: ApprovalOwner): ApprovalGate {
    return new ApprovalGate(owner, this.rows, this.events);
  }

  async decide(
    id: string,
    status: 'approved' | 'rejected',
    given: ApproveRequestDto,
  ): Promise<Approval> {
    const approval = await this.rows.get(id);
    if (approval.status !== 'pending') throw notPending(approval);
    const decided = {
      ...approval,
      ...(status === 'approved' && (await shareMainThread(() => applyEdit(approval, given)))),
      status,
      decided_by: currentActorName(),
      decided_by_name: await this.rows.findActorName(),
      decided_at: new Date(),
      comment: given.comment ?? null,
    };
    const listener = this.listeners.getAll().find((candidate) => candidate.owns(approval));
    if (!listener) throw new Error(`Nothing waits for the approval ${id}.`);
    try {
      await listener.applyDecision(decided, this.rows.buildDecisionSql(decided));
    } catch (error) {
      throw isNoRowChanged(error) ? notPending(await this.rows.get(id)) : error;
    }
    return decided;
  }
}
