import { Field, partialOf } from '#platform/http';
import { PRICE_RANGE } from '../catalog/model-price.js';

export class ProviderModel {
  @Field.text({ min: 1, max: 200 })
  id!: string;

  @Field.number({ ...PRICE_RANGE, optional: true })
  input_usd_per_million?: number;

  @Field.number({ ...PRICE_RANGE, optional: true })
  output_usd_per_million?: number;
}

export class CreateProviderDto {
  @Field.text({ min: 1, max: 200, description: 'Unique in the workspace.' })
  name!: string;

  @Field.text({ min: 1, max: 2000, description: 'Such as `https://api.openai.com/v1`.' })
  base_url!: string;

  @Field.text({
    min: 1,
    max: 4000,
    optional: true,
    nullable: true,
    pattern: { test: /^\s*[!-~]+\s*$/, meaning: 'be ASCII with no space in it' },
    description: 'Stored encrypted, and never shown.',
  })
  api_key?: string | null;

  @Field.nested(ProviderModel, {
    list: { max: 200 },
    shorthand: 'id',
    optional: true,
    description: 'The models that it serves, with your prices. A plain name will do for each.',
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
