import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { ITEM_TYPES, type ItemType } from '../item-id.js';

@ApiSchema({ name: 'InstallView' })
export class MarketplaceInstallView {
  @ApiProperty() install_id!: number;
  @ApiProperty() item_id!: string;
  @ApiProperty({ enum: ITEM_TYPES }) type!: ItemType;
  @ApiNullable(Number, "The workspace's copy, or the agent that got the item.") id!: number | null;
  @ApiProperty({ description: 'When it was installed or upgraded.' }) name!: string;
  @ApiNullable(String) version!: string | null;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

@ApiSchema({ name: 'InstalledView' })
export class InstallResultView extends MarketplaceInstallView {
  @ApiProperty({ type: [String], description: 'What is left to do.' }) warnings!: string[];
}

@ApiSchema({ name: 'UpdateView' })
export class AvailableUpdateView extends MarketplaceInstallView {
  @ApiProperty() installed_version!: string;
  @ApiProperty() latest_version!: string;
}
