import { Field, PageQuery } from '#platform/http';
import { Approval, APPROVAL_KINDS, APPROVAL_STATUSES } from './approval.js';

export class ListApprovalsQuery extends PageQuery {
  @Field.oneOf(APPROVAL_STATUSES, { optional: true }) status?: Approval['status'];
  @Field.oneOf(APPROVAL_KINDS, { optional: true }) kind?: Approval['kind'];
  @Field.text({ min: 1, max: 100, optional: true }) execution_id?: string;
  @Field.id({ optional: true }) chat_id?: number;
}

export class RejectRequestDto {
  @Field.text({ min: 0, max: 2000, optional: true })
  comment?: string;
}

export class ApproveRequestDto extends RejectRequestDto {
  @Field.json({
    optional: true,
    description: 'For a tool call: all the arguments to send in its place.',
  })
  arguments?: unknown;

  @Field.json({ optional: true, description: 'For a `human` step: the edited value.' })
  value?: unknown;
}
