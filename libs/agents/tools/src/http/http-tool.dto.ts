import { ApiProperty } from '@nestjs/swagger';
import {
  type FilledRequest,
  HttpRequestDto,
  type ReceivedResponse,
} from '#integrations/http-requests';
import { ApiNullable, Field, partialOf, SaveWarning } from '#platform/http';

export const MAX_HTTP_TOOLS = 2000;
export const MAX_DESCRIPTION_BYTES = 16 * 1024 * 1024;

const NAME = {
  test: /^(?!\d+$|import$)[\w-]+$/,
  meaning: 'have only letters, digits, _ and -, and not be a number or import',
};

/** All that makes an HTTP tool. It holds no secret, so it is also what an export carries. */
export class HttpToolDto {
  @Field.text({ min: 1, max: 64, pattern: NAME, description: 'An agent has it as `http:<name>`.' })
  name!: string;

  @Field.text({ min: 0, max: 2000, optional: true, description: 'Tells the model when to use it.' })
  description = '';

  @Field.record({
    optional: true,
    description: 'A JSON Schema for the arguments, which the request has as `{args.x}`.',
  })
  input_schema: Record<string, unknown> = { type: 'object', properties: {} };

  @Field.nested(HttpRequestDto)
  request!: HttpRequestDto;
}

export class UpdateHttpToolDto extends partialOf(HttpToolDto) {}

export class HttpToolView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ type: Object }) input_schema!: Record<string, unknown>;
  @ApiProperty() request!: HttpRequestDto;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class SavedHttpToolView extends HttpToolView {
  @ApiProperty({ type: [SaveWarning] }) warnings!: SaveWarning[];
}

export class TryHttpToolDto {
  @Field.json({ optional: true }) arguments: unknown = {};
}

export class HttpToolTrialView {
  @ApiProperty() ok!: boolean;
  @ApiNullable(Object, 'What was sent, with placeholders for its secrets.')
  request!: FilledRequest | null;
  @ApiNullable(Object, '`status`, `headers` and `body`.') response!: ReceivedResponse | null;
  @ApiNullable(String) error!: string | null;
}

export class ImportHttpToolsDto {
  @Field.json({
    description: 'An OpenAPI 3.0 or 3.1 description: an object, or its JSON or YAML as text.',
  })
  openapi!: unknown;

  @Field.text({
    min: 1,
    max: 2000,
    optional: true,
    description: "Default: the description's first server.",
  })
  base_url?: string;

  @Field.record({
    optional: true,
    description: 'For every tool, such as `{"Authorization": "Bearer {secrets.SHOP}"}`.',
  })
  headers?: Record<string, unknown>;

  @Field.text({
    min: 1,
    max: 500,
    list: { min: 1, max: MAX_HTTP_TOOLS },
    optional: true,
    description: 'Operation ids, or such as `GET /orders/{id}`. Default: all.',
  })
  operations?: string[];

  @Field.text({
    min: 1,
    max: 20,
    optional: true,
    pattern: { test: /^[\w-]+$/, meaning: 'have only letters, digits, _ and -' },
    description: "Put before each tool's name.",
  })
  prefix?: string;

  @Field.boolean({ optional: true, description: 'Lists the tools, and saves none.' })
  dry_run?: boolean;
}

export class SkippedOperation {
  @ApiProperty() operation!: string;
  @ApiProperty() reason!: string;
}

class ImportedHttpTool extends HttpToolDto {
  @ApiProperty({ description: 'Such as `GET /orders/{id}`.' }) operation!: string;
}

export class ImportedHttpToolsView {
  @ApiProperty({ type: [ImportedHttpTool] }) items!: ImportedHttpTool[];
  @ApiProperty({ type: [SkippedOperation] }) skipped!: SkippedOperation[];
  @ApiProperty({ type: [SaveWarning] }) warnings!: SaveWarning[];
}
