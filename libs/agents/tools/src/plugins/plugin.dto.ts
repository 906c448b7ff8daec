import { ApiProperty } from '@nestjs/swagger';
import { sql } from '#platform/database';
import { Field, partialOf } from '#platform/http';
import { SLUG } from '../slug.js';

class PluginBaseDto {
  @Field.text({ min: 1, max: 200 })
  name!: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  description = '';

  @Field.text({ min: 0, max: 50_000, optional: true })
  instructions = '';

  @Field.text({ ...SLUG, list: { max: 20 }, optional: true })
  skills: string[] = [];

  @Field.text({
    min: 1,
    max: 200,
    list: { max: 50 },
    optional: true,
    description: 'Built-in tools and app actions.',
  })
  tools: string[] = [];
}

export class CreatePluginDto extends PluginBaseDto {
  @Field.text(SLUG)
  id!: string;
}

export class UpdatePluginDto extends partialOf(PluginBaseDto) {}

export class EnablePluginDto {
  @Field.text(SLUG)
  plugin_id!: string;
}

export class PluginView {
  @ApiProperty() id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty() instructions!: string;
  @ApiProperty({ type: [String] }) skills!: string[];
  @ApiProperty({ type: [String] }) tools!: string[];
}

export class WorkspacePluginView extends PluginView {
  @ApiProperty() enabled!: boolean;
}

export const PLUGIN_COLUMNS = sql`id, name, description, instructions, skills, tools`;
