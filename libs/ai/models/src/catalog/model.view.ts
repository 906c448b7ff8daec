import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';
import type { ModelRoute } from '../routing/model-route.js';
import { LongPromptPrice, ModelPrice } from './model-price.js';

export class CatalogModelView extends ModelPrice {
  @ApiProperty() id!: string;
}

export class ModelView {
  @ApiProperty() id!: string;
  @ApiNullable(Number, "Null for the operator's.") provider_id!: number | null;
  @ApiProperty({ description: 'Whether a provider is set up for it.' }) has_provider!: boolean;
  @ApiProperty({ description: "The workspace's own providers no longer list it." })
  is_removed!: boolean;
  @ApiProperty() is_default!: boolean;
  @ApiNullable(Number, 'Null when unknown.') input_usd_per_million!: number | null;
  @ApiNullable(Number, 'Null when unknown.') output_usd_per_million!: number | null;
  @ApiNullable(Number, 'Null when it costs what other input does.') cached_input_usd_per_million!:
    number | null;
  @ApiNullable(Number, 'Null when it costs what other input does.') cache_write_usd_per_million!:
    number | null;
  @ApiProperty({ type: LongPromptPrice, nullable: true }) long_prompt!: LongPromptPrice | null;
}

export function modelView(
  { model, provider, price, isRemoved = false }: ModelRoute,
  usual: ModelRoute,
): ModelView {
  return {
    id: model,
    provider_id: provider?.id ?? null,
    has_provider: provider !== undefined,
    is_removed: isRemoved,
    is_default: model === usual.model && provider === usual.provider,
    input_usd_per_million: price?.input_usd_per_million ?? null,
    output_usd_per_million: price?.output_usd_per_million ?? null,
    cached_input_usd_per_million: price?.cached_input_usd_per_million ?? null,
    cache_write_usd_per_million: price?.cache_write_usd_per_million ?? null,
    long_prompt: price?.long_prompt ?? null,
  };
}
