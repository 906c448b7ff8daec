import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import { ProviderModel } from './provider.dto.js';
import type { Provider } from './provider.entity.js';

export class ProviderView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty() base_url!: string;
  @ApiProperty() has_api_key!: boolean;
  @ApiProperty({ type: [ProviderModel] }) models!: ProviderModel[];
  @ApiNullable(Number) timeout_seconds!: number | null;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export function providerView(provider: Provider): ProviderView {
  return {
    id: provider.id,
    name: provider.name,
    base_url: provider.baseUrl,
    has_api_key: provider.apiKey !== null,
    models: provider.models,
    timeout_seconds: provider.timeoutSeconds,
    created_at: provider.createdAt,
    updated_at: provider.updatedAt,
  };
}
