import { MODEL_PRESETS, MODEL_PROTOCOLS, type ModelProtocol } from '#platform/config';
import { Field, partialOf } from '#platform/http';
import { LongPromptPrice, PRICE_RANGE } from '../catalog/model-price.js';

export class ProviderModel {
  @Field.text({ min: 1, max: 200 })
  id!: string;

  @Field.number({ ...PRICE_RANGE, optional: true })
  input_usd_per_million?: number;

  @Field.number({ ...PRICE_RANGE, optional: true })
  output_usd_per_million?: number;

  @Field.number({ ...PRICE_RANGE, optional: true, description: 'Default: the input price.' })
  cached_input_usd_per_million?: number;

  @Field.number({ ...PRICE_RANGE, optional: true, description: 'Default: the input price.' })
  cache_write_usd_per_million?: number;

  @Field.nested(LongPromptPrice, { optional: true })
  long_prompt?: LongPromptPrice;
}

export const MAX_PROVIDER_MODELS = 200;

export class CreateProviderDto {
  @Field.oneOf([...MODEL_PRESETS.keys()], {
    optional: true,
    description: 'Fills in `protocol` and `base_url`, and the `name` of a new provider.',
  })
  preset?: string;

  @Field.text({
    min: 1,
    max: 200,
    optional: true,
    description: 'Unique in the workspace. Required without a preset.',
  })
  name?: string;

  @Field.oneOf(MODEL_PROTOCOLS, { optional: true, description: 'Default: `openai`.' })
  protocol?: ModelProtocol;

  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: 'Such as `https://api.openai.com/v1`. Required without a preset.',
  })
  base_url?: string;

  @Field.text({
    min: 1,
    max: 4000,
    optional: true,
    nullable: true,
    pattern: { test: /^\s*[!-~]+\s*$/, meaning: 'be ASCII with no space in it' },
    description: 'Stored encrypted, and never shown.',
  })
  api_key?: string | null;

  @Field.record({
    optional: true,
    nullable: true,
    description:
      'Up to 20, sent with each request. The values are stored encrypted, and never shown.',
  })
  headers?: Record<string, unknown> | null;

  @Field.nested(ProviderModel, {
    list: { max: MAX_PROVIDER_MODELS },
    shorthand: 'id',
    optional: true,
    description:
      'The models that it serves, with your prices. A plain name will do for each. With a preset, the default is all that the provider lists.',
  })
  models?: ProviderModel[];

  @Field.integer({
    min: 1,
    max: 3600,
    optional: true,
    nullable: true,
    description: 'How long it may stay silent before a fallback model is tried.',
  })
  timeout_seconds?: number | null;
}

export class UpdateProviderDto extends partialOf(CreateProviderDto) {}
