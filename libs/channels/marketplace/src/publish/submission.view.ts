import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { COPIED_TYPES, type CopiedType } from '../item-id.js';
import { ItemSnapshot } from '../item-snapshot.js';

export const SUBMISSION_STATUSES = [
  'pending',
  'approved',
  'rejected',
  'replaced',
  'removed',
  'withdrawn',
];

export class SubmissionBaseView {
  @ApiProperty({ description: "The item's id, such as `agent-12`." }) id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty() category!: string;
  @ApiNullable(String) icon!: string | null;
  @ApiProperty({ type: [String] }) tags!: string[];
  @ApiProperty() is_approved!: boolean;
}

/** One version of an item, as its submitter sees it. */
export class SubmissionView extends SubmissionBaseView {
  @ApiProperty({ enum: COPIED_TYPES }) type!: CopiedType;
  @ApiProperty() version!: string;
  @ApiProperty({ description: "The submitter's own agent or recipe." }) source_id!: number;
  @ApiProperty({ enum: SUBMISSION_STATUSES }) status!: string;
  @ApiNullable(String) rejection_reason!: string | null;
  @ApiProperty() created_at!: Date;
  @ApiNullable(Date) reviewed_at!: Date | null;
}

@ApiSchema({ name: 'ReviewView' })
export class SubmissionReviewView extends SubmissionView {
  @ApiNullable(ItemSnapshot, 'While it is pending or rejected.') content!: object | null;
}
