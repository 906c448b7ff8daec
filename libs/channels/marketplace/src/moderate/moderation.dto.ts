import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';
import { VERSION } from '../publish/submission.dto.js';
import { SubmissionView } from '../publish/submission.view.js';

@ApiSchema({ name: 'ApproveDto' })
export class ApproveSubmissionDto {
  @Field.text({
    ...VERSION,
    description: 'The one that you read. Refused if it has been replaced.',
  })
  version?: string;
}

@ApiSchema({ name: 'RejectDto' })
export class RejectSubmissionDto extends ApproveSubmissionDto {
  @Field.text({ min: 1, max: 2000, optional: true, description: 'The submitter sees it.' })
  reason?: string;
}

@ApiSchema({ name: 'FeatureDto' })
export class SetFeaturedDto {
  @Field.boolean({ optional: true, description: 'Default: the opposite of what it is.' })
  featured?: boolean;
}

export class QueuedSubmissionView extends SubmissionView {
  @ApiProperty({ description: "The submitter's." }) workspace_id!: string;
}
