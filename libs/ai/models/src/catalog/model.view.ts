import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import type { ModelRoute } from '../routing/model-route.js';
import { ModelPrice } from './model-price.js';

export class CatalogModelView extends ModelPrice {
  @ApiProperty() id!: string;
}

export class ModelView {
  @ApiProperty() id!: string;
  @ApiNullable(Number, "Null for the operator's.") provider_id!: number | null;
  @ApiProperty({ description: 'Whether a provider is set up for it.' }) has_provider!: boolean;
  @ApiProperty() is_default!: boolean;
  @ApiNullable(Number, 'Null when unknown.') input_usd_per_million!: number | null;
  @ApiNullable(Number, 'Null when unknown.') output_usd_per_million!: number | null;
}

export function modelView({ model, provider, price }: ModelRoute, usual: ModelRoute): ModelView {
  return {
    id: model,
    provider_id: provider?.id ?? null,
    has_provider: provider !== undefined,
    is_default: model === usual.model && provider === usual.provider,
    input_usd_per_million: price?.input_usd_per_million ?? null,
    output_usd_per_million: price?.output_usd_per_million ?? null,
  };
}
