import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Field, partialOf } from '#platform/http';
import { STRATEGIES, type Strategy } from '../pools/strategies.js';

export const DEFAULT_TIER = 'default';

function Limit(description: string): PropertyDecorator {
  return Field.integer({
    min: 1,
    max: 1e12,
    nullable: true,
    description: `${description} Null: no limit.`,
  });
}

/** Stored as given, in `tiers.terms`: add fields, rename none. The defaults are the tier `default`. */
export class TierSettings {
  @Limit('For each endpoint, over all processes.') requests_per_minute: number | null = null;
  @Limit('For each endpoint, over all processes.') tokens_per_minute: number | null = null;

  @Field.number({
    min: 0,
    max: 100,
    description: "The share of a minute's limit that may come on top, at once.",
  })
  burst = 0.5;

  @Field.integer({ min: 0, max: 1e6, description: 'The least burst, in requests.' })
  min_burst = 10;

  @Limit('For each workspace.') monthly_tokens: number | null = null;
  @Limit('For each workspace.') max_endpoints: number | null = null;
  @Limit('Calls in flight, for each endpoint in each process.') max_concurrent: number | null =
    null;

  @Field.integer({ min: 1, max: 256, description: 'Lines of one batch in flight.' })
  batch_concurrency = 16;

  @Field.integer({
    min: 1,
    max: 86_400,
    description: "Until the answer, or a stream's first chunk.",
  })
  request_timeout_seconds = 600;

  @Field.integer({ min: 1, max: 86_400, description: 'Between two chunks.' })
  idle_timeout_seconds = 600;

  @Field.integer({ min: 0, max: 1000 })
  priority = 10;

  @Field.boolean({
    description: 'A call of higher priority may take its place at a full provider.',
  })
  preemptable = false;

  @Field.number({
    min: 0,
    max: 1e6,
    nullable: true,
    description: "For calls that the tier's pool serves. Null: the catalog's price.",
  })
  usd_per_million_tokens: number | null = null;

  @Field.integer({ min: 1, max: 876_000, description: 'Of stored completions.' })
  retention_hours = 720;

  @Field.oneOf(STRATEGIES)
  strategy: Strategy = 'composite';

  @Field.boolean({ description: "The pool is the workspace's own providers, and no others." })
  own_providers = false;
}

@ApiSchema({ name: 'TierChanges' })
export class UpdateTierDto extends partialOf(TierSettings) {}

export class TierIdParam {
  @Field.text({
    min: 1,
    max: 40,
    pattern: { test: /^[\w-]+$/, meaning: 'hold only letters, digits, _ and -' },
  })
  id!: string;
}

export class PoolProviderDto {
  @Field.text({
    min: 1,
    max: 2000,
    pattern: { test: /^https?:\/\/[^\s@?#]+$/, meaning: 'be a URL with no credentials or query' },
  })
  base_url!: string;

  @Field.text({
    min: 1,
    max: 4000,
    optional: true,
    pattern: { test: /^[!-~]+$/, meaning: 'be ASCII with no space in it' },
    description: 'Stored encrypted, and never shown.',
  })
  api_key?: string;

  @Field.text({
    min: 1,
    max: 200,
    list: { max: 200 },
    optional: true,
    description: 'Default: any model.',
  })
  models: string[] = [];

  @Field.integer({
    min: 1,
    max: 100_000,
    optional: true,
    description: 'From each process, over all tiers. Default: 100.',
  })
  max_concurrent = 100;
}

export class TierView extends TierSettings {
  @ApiProperty() id!: string;
}

export class PoolProviderView {
  @ApiProperty() name!: string;
  @ApiProperty() base_url!: string;
  @ApiProperty({ type: [String] }) models!: string[];
  @ApiProperty() max_concurrent!: number;
}

export class AdminTierView extends TierView {
  @ApiProperty({ type: [PoolProviderView] }) providers!: PoolProviderView[];
}
