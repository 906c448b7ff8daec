import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable, Field, partialOf } from '#platform/http';
import { isRecord } from '#platform/json';

const ORIGIN = {
  test: /^(\*|[a-z][a-z\d+.-]*:\/\/[^\s/A-Z]+)$/,
  meaning: 'be * or an origin such as https://app.example.com, with no path',
};

export class CorsPolicy {
  @Field.text({ min: 1, max: 300, pattern: ORIGIN, list: { max: 100 }, optional: true })
  allowed_origins: string[] = [];

  @Field.oneOf(['GET', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PUT', 'PATCH'], {
    list: { max: 7 },
    optional: true,
  })
  allowed_methods = ['GET', 'POST', 'OPTIONS'];

  @Field.text({
    min: 1,
    max: 100,
    pattern: { test: /^[\w-]+$/, meaning: "be a header's name" },
    list: { max: 50 },
    optional: true,
  })
  allowed_headers = ['Content-Type', 'Authorization'];

  @Field.integer({ min: 0, max: 604_800, optional: true })
  max_age = 86_400;

  @Field.boolean({ optional: true })
  allow_credentials = false;
}

/** CORS settings are often copied from JavaScript, where they are in camelCase. */
function inSnakeCase(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const snake = (name: string): string =>
    name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([name, setting]) => [snake(name), setting]));
}

class GatewayEndpointBaseDto {
  @Field.text({ min: 1, max: 200, optional: true, description: 'Give this or `agent_id`.' })
  model?: string;

  @Field.id({ optional: true })
  agent_id?: number;

  @Field.text({
    min: 1,
    max: 40,
    optional: true,
    description: 'One of `/api/tiers`. Default: `default`.',
  })
  tier?: string;

  @Field.nested(CorsPolicy, {
    optional: true,
    convert: inSnakeCase,
    description: 'It replaces the whole policy.',
  })
  cors?: CorsPolicy;

  @Field.boolean({ optional: true })
  is_active?: boolean;
}

@ApiSchema({ name: 'CreateEndpointDto' })
export class CreateGatewayEndpointDto extends GatewayEndpointBaseDto {
  @Field.text({
    min: 1,
    max: 64,
    pattern: {
      test: /^[a-z\d][a-z\d_-]*$/,
      meaning: 'hold only lower-case letters, digits, _ and -',
    },
    description: "Part of its URL and of its keys' scope, so it cannot be changed.",
  })
  slug!: string;
}

@ApiSchema({ name: 'UpdateEndpointDto' })
export class UpdateGatewayEndpointDto extends partialOf(GatewayEndpointBaseDto) {}

@ApiSchema({ name: 'EndpointView' })
export class GatewayEndpointView {
  @ApiProperty() id!: number;
  @ApiProperty() slug!: string;
  @ApiNullable(String) model!: string | null;
  @ApiNullable(Number) agent_id!: number | null;
  @ApiProperty() tier!: string;
  @ApiProperty() cors!: CorsPolicy;
  @ApiProperty() is_active!: boolean;
  @ApiProperty({ description: 'For an OpenAI client.' }) base_url!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}
