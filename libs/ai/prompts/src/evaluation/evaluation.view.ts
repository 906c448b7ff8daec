import { ApiProperty } from '@nestjs/swagger';
import { TokenUsage } from '#ai/models';
import { ApiNullable } from '#platform/http';
import { RUN_TYPES, STATUSES } from './evaluation.js';

export class EvaluationMetadata {
  @ApiNullable(String, "The model's name, or `futureagi`.") judge!: string | null;
  @ApiProperty({ enum: ['given', 'conversations', 'generated', 'none'] }) cases!: string;
}

export class EvaluationView {
  @ApiProperty() id!: string;
  @ApiProperty() prompt_id!: string;
  @ApiProperty() version_id!: string;
  @ApiProperty({ enum: RUN_TYPES }) run_type!: string;
  @ApiProperty({ enum: STATUSES }) status!: string;
  @ApiNullable(Object, 'Null unless it is completed.') scores!: object | null;
  @ApiProperty() metadata!: EvaluationMetadata;
  @ApiNullable(TokenUsage, "Of the operator's model. No workspace is charged.")
  usage!: TokenUsage | null;
  @ApiNullable(String) error_message!: string | null;
  @ApiProperty() created_by!: string;
  @ApiProperty() created_at!: Date;
  @ApiNullable(Date) started_at!: Date | null;
  @ApiNullable(Date) completed_at!: Date | null;
}
