import { ApiProperty } from '@nestjs/swagger';
import { MODEL_PROTOCOLS, type ModelProtocol } from '#platform/config';
import { ApiNullable } from '#platform/http';
import { ProviderModel } from './provider.dto.js';
import type { Provider } from './provider.entity.js';

export class ProviderView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty({ enum: MODEL_PROTOCOLS }) protocol!: ModelProtocol;
  @ApiProperty() base_url!: string;
  @ApiProperty() has_api_key!: boolean;
  @ApiProperty({ type: [String] }) header_names!: string[];
  @ApiProperty({ type: [ProviderModel] }) models!: ProviderModel[];
  @ApiNullable(Number) timeout_seconds!: number | null;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class ProviderTestView {
  @ApiProperty() ok!: boolean;
  @ApiNullable(String, 'What to correct.') error!: string | null;
  @ApiProperty({ type: [String], description: 'The models that the provider lists.' })
  models!: string[];
}

export class ProviderPresetView {
  @ApiProperty() id!: string;
  @ApiProperty({ enum: MODEL_PROTOCOLS }) protocol!: ModelProtocol;
  @ApiNullable(String, 'Null where each account has its own.') base_url!: string | null;
}

export function providerView(provider: Provider): ProviderView {
  return {
    id: provider.id,
    name: provider.name,
    protocol: provider.protocol,
    base_url: provider.baseUrl,
    has_api_key: provider.apiKey !== null,
    header_names: provider.headerNames,
    models: provider.models,
    timeout_seconds: provider.timeoutSeconds,
    created_at: provider.createdAt,
    updated_at: provider.updatedAt,
  };
}
