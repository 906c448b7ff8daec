import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';

@ApiSchema({ name: 'VersionView' })
export class PromptVersionView {
  @ApiProperty() id!: string;
  @ApiProperty() prompt_id!: string;
  @ApiProperty() version_number!: number;
  @ApiProperty() content!: string;
  @ApiNullable(String) change_note!: string | null;
  @ApiProperty({ enum: ['draft', 'active', 'archived'] }) status!: 'draft' | 'active' | 'archived';
  @ApiNullable(Object, "`overall` and each metric's score, from its latest assessment.")
  eval_scores!: Record<string, number> | null;
  @ApiProperty() created_by!: string;
  @ApiProperty() created_at!: Date;
  @ApiNullable(Date, 'The latest time.') activated_at!: Date | null;
}

@ApiSchema({ name: 'DiffView' })
export class PromptDiffView {
  @ApiProperty() from_version!: number;
  @ApiProperty() to_version!: number;
  @ApiProperty({ description: 'Lines.' }) added!: number;
  @ApiProperty({ description: 'Lines.' }) removed!: number;
  @ApiProperty({ description: 'In unified format. Empty when they are the same.' }) diff!: string;
}
