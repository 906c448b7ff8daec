import { Field, partialOf } from '#platform/http';

class McpAddress {
  @Field.text({ min: 1, max: 2000, description: 'Its Streamable HTTP endpoint. Stored encrypted.' })
  url!: string;

  @Field.record({
    optional: true,
    description: 'Such as `Authorization`. Stored encrypted, and never shown.',
  })
  headers?: Record<string, unknown>;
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
