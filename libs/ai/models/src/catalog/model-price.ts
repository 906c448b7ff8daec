import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';
import type { ReportedUsage, TokenUsage } from '../usage/token-usage.js';

export const PRICE_RANGE = { min: 0, max: 1_000_000 };

class TokenPrices {
  @Field.number(PRICE_RANGE) input_usd_per_million!: number;
  @Field.number(PRICE_RANGE) output_usd_per_million!: number;

  @Field.number({ ...PRICE_RANGE, optional: true, description: 'Default: the input price.' })
  cached_input_usd_per_million?: number;

  @Field.number({ ...PRICE_RANGE, optional: true, description: 'Default: the input price.' })
  cache_write_usd_per_million?: number;
}

export class LongPromptPrice extends TokenPrices {
  @Field.integer({
    min: 1,
    max: 100_000_000,
    description: 'A call with a longer prompt costs these prices, for all its tokens.',
  })
  above_tokens!: number;
}

@ApiSchema({ name: 'Price' })
export class ModelPrice extends TokenPrices {
  @Field.nested(LongPromptPrice, { optional: true })
  long_prompt?: LongPromptPrice;
}

export const FREE: ModelPrice = { input_usd_per_million: 0, output_usd_per_million: 0 };

/** Adds the cost. It stays null without a price, and when the provider counted no tokens. */
export function withCost(
  { cache, ...usage }: ReportedUsage,
  listed: ModelPrice | undefined,
): TokenUsage {
  if (!listed || usage.total_tokens === 0) return usage;
  const { long_prompt: long } = listed;
  const price = long && usage.prompt_tokens > long.above_tokens ? long : listed;
  const { input_usd_per_million: input } = price;
  const read = Math.min(cache?.read ?? 0, usage.prompt_tokens);
  const written = Math.min(cache?.written ?? 0, usage.prompt_tokens - read);
  const millionths =
    (usage.prompt_tokens - read - written) * input +
    read * (price.cached_input_usd_per_million ?? input) +
    written * (price.cache_write_usd_per_million ?? input) +
    usage.completion_tokens * price.output_usd_per_million;
  return { ...usage, cost_usd: Math.round(millionths * 1e6) / 1e12 };
}
