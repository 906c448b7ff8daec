import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';

export const APPROVAL_KINDS = ['step', 'tool_call', 'human'] as const;
export const APPROVAL_STATUSES = [
  'pending',
  'approved',
  'rejected',
  'expired',
  'cancelled',
] as const;

/** The work that waits for a decision: a step of a run, a chat's answer or a background response. */
export type ApprovalOwner =
  | {
      /** The run that has the step, which may be a child run. */
      readonly execution_id: string;
      readonly root_execution_id: string;
      readonly step_id: string;
      readonly step_path: string;
    }
  | { readonly chat_id: number; readonly message_id: number }
  | { readonly response_id: string };

/** What a person is asked. */
export interface ApprovalRequest {
  readonly kind: (typeof APPROVAL_KINDS)[number];
  readonly tool?: string;
  readonly arguments?: unknown;
  readonly message?: string;
  readonly value?: unknown;
  /** A JSON Schema that edited `arguments`, or an edited `value`, must match. */
  readonly schema?: Record<string, unknown>;
  readonly timeoutSeconds?: number;
}

@ApiSchema({ name: 'ApprovalView' })
export class Approval {
  @ApiProperty() readonly id!: string;
  @ApiProperty({ enum: APPROVAL_KINDS }) readonly kind!: ApprovalRequest['kind'];
  @ApiProperty({ enum: APPROVAL_STATUSES }) readonly status!: (typeof APPROVAL_STATUSES)[number];
  @ApiNullable(String) readonly execution_id!: string | null;
  @ApiNullable(String, 'Set if the step is inside a loop or a sub-recipe.')
  readonly child_execution_id!: string | null;
  @ApiNullable(String) readonly step_id!: string | null;
  @ApiNullable(String, 'Such as `enrich[17].send`.') readonly step_path!: string | null;
  @ApiNullable(Number) readonly chat_id!: number | null;
  @ApiNullable(Number) readonly message_id!: number | null;
  @ApiNullable(String) readonly response_id!: string | null;
  @ApiNullable(String) readonly tool!: string | null;
  @ApiNullable(
    'json',
    "A tool call's arguments as they were approved, or what a step will be given.",
  )
  readonly arguments: unknown;
  @ApiNullable(String) readonly message!: string | null;
  @ApiNullable('json', "A `human` step's value, as the person left it.") readonly value: unknown;
  @ApiNullable('json', 'The arguments or the value before a person edited them.')
  readonly original: unknown;
  @ApiNullable(Object, 'The JSON Schema that an edit must match.') readonly schema!: Record<
    string,
    unknown
  > | null;
  @ApiNullable(String) readonly decided_by!: string | null;
  @ApiNullable(String, "The member's or the key's name.") readonly decided_by_name!: string | null;
  @ApiNullable(Date) readonly decided_at!: Date | null;
  @ApiNullable(String) readonly comment!: string | null;
  @ApiNullable(Date) readonly expires_at!: Date | null;
  @ApiProperty() readonly created_at!: Date;
}
