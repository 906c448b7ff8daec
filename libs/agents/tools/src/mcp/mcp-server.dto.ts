import { Field, partialOf } from '#platform/http';

export class McpOAuthDto {
  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: 'Of a client that you have registered. Default: Galley registers one.',
  })
  client_id?: string;

  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: 'Stored encrypted, and never shown.',
  })
  client_secret?: string;

  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: 'Separated by spaces. Default: what the server asks for.',
  })
  scope?: string;
}

class McpAddress {
  @Field.text({ min: 1, max: 2000, description: 'Its Streamable HTTP endpoint. Stored encrypted.' })
  url!: string;

  @Field.record({
    optional: true,
    description: 'Such as `Authorization`. Stored encrypted, and never shown.',
  })
  headers?: Record<string, unknown>;

  @Field.nested(McpOAuthDto, {
    optional: true,
    nullable: true,
    description: 'For a server that wants OAuth. `{}` will do for most.',
  })
  oauth?: McpOAuthDto | null;
}

export class CreateMcpServerDto extends McpAddress {
  @Field.text({
    min: 1,
    max: 40,
    pattern: { test: /^[\w-]+$/, meaning: 'hold only letters, digits, _ and -' },
    description: 'Agents name its tools by it, so it is unique and cannot be changed.',
  })
  name!: string;
}

export class UpdateMcpServerDto extends partialOf(McpAddress) {}

export class AuthorizeMcpServerDto {
  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: "Where the browser comes back to. Default: the console's `/settings/mcp`.",
  })
  redirect_uri?: string;
}

export class McpOAuthCallbackDto {
  @Field.text({
    min: 1,
    max: 16_000,
    description: 'The address that the browser came back to, with its query.',
  })
  callback_url!: string;
}
