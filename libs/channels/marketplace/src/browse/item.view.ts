import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { ITEM_TYPES, type ItemType } from '../item-id.js';
import { ItemSnapshot } from '../item-snapshot.js';
import { SubmissionBaseView, SubmissionReviewView } from '../publish/submission.view.js';

@ApiSchema({ name: 'ItemView' })
export class MarketplaceItemView extends SubmissionBaseView {
  @ApiProperty({ enum: ITEM_TYPES }) type!: ItemType;
  @ApiNullable(String, 'Only agents and recipes have one.') version!: string | null;
  @ApiProperty() is_featured!: boolean;
  @ApiProperty() install_count!: number;
}

@ApiSchema({ name: 'Dependencies' })
export class MarketplaceItemDependencies {
  @ApiProperty({ type: [String], description: 'Those that an install adds.' }) agents!: string[];
  @ApiProperty({ type: [String], description: 'Besides the default.' }) models!: string[];
  @ApiProperty({ type: [String] }) tools!: string[];
  @ApiProperty({ type: [String] }) skills!: string[];
  @ApiProperty({ type: [String] }) prompts!: string[];
  @ApiProperty({ type: [String], description: 'To connect, for its trigger.' }) apps!: string[];
  @ApiProperty({ type: [String], description: 'What is left to do.' }) setup!: string[];
}

@ApiSchema({ name: 'ItemDetailView' })
export class MarketplaceItemDetailView extends MarketplaceItemView {
  @ApiProperty() dependencies!: MarketplaceItemDependencies;
  @ApiNullable(ItemSnapshot, 'Of an agent or a recipe.') content!: ItemSnapshot | null;
  @ApiNullable(SubmissionReviewView, 'The latest, shown to its submitter and to platform admins.')
  submission!: SubmissionReviewView | null;
}

@ApiSchema({ name: 'StatsView' })
export class MarketplaceStatsView {
  @ApiProperty() total_items!: number;
  @ApiProperty() featured_count!: number;
  @ApiProperty() total_installs!: number;
  @ApiProperty() category_count!: number;
  @ApiProperty({ type: Object, description: 'Items by type.' }) by_type!: Record<string, number>;
  @ApiProperty({ type: Object }) by_category!: Record<string, number>;
}
