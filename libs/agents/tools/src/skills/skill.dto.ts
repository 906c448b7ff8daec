import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { sql } from '#platform/database';
import { Field } from '#platform/http';

export class ImportSkillsDto {
  @Field.text({
    min: 1,
    max: 2000,
    description: 'What `git clone` takes: a URL, or a path on the server.',
  })
  git_url!: string;

  @Field.text({ min: 1, max: 200, optional: true, description: 'A branch or a tag.' })
  ref?: string;
}

export class SkillView {
  @ApiProperty({ description: 'The name in its `SKILL.md`.' }) id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty() instructions!: string;
  @ApiProperty({ type: [String], description: 'The other text files of its folder.' })
  files!: string[];
  @ApiProperty() commit!: string;
  @ApiProperty() updated_at!: Date;
}

@ApiSchema({ name: 'SkippedFile' })
export class SkippedSkillFile {
  @ApiProperty() path!: string;
  @ApiProperty() reason!: string;
}

export class SkillImportView {
  @ApiProperty() commit!: string;
  @ApiProperty({ type: [String] }) imported!: string[];
  @ApiProperty({ type: [SkippedSkillFile] }) skipped!: SkippedSkillFile[];
}

export const SKILL_COLUMNS = sql`
  id, id AS name, description, instructions, commit, updated_at,
  ARRAY(SELECT path FROM skill_files WHERE skill_id = id ORDER BY path) AS files`;
