import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Variables } from './variables.js';

/** What a workspace sees of a prompt: enough to name it in a persona. */
export class PromptSummaryView {
  @ApiProperty() slug!: string;
  @ApiProperty() display_name!: string;
  @ApiProperty() category!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ type: Object, description: 'Each name, with what it holds.' })
  variables!: Variables;
}

@ApiSchema({ name: 'ActiveVersionView' })
export class ActivePromptVersionView {
  @ApiProperty() id!: string;
  @ApiProperty() version_number!: number;
  @ApiProperty() content!: string;
}

export class PromptView extends PromptSummaryView {
  @ApiProperty() id!: string;
  @ApiProperty() is_active!: boolean;
  @ApiProperty({ description: 'Whether live scoring is on.' }) futureagi_eval_enabled!: boolean;
  @ApiProperty() active_version!: ActivePromptVersionView;
  @ApiProperty() version_count!: number;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

@ApiSchema({ name: 'CategoryView' })
export class PromptCategoryView {
  @ApiProperty() category!: string;
  @ApiProperty() count!: number;
}
