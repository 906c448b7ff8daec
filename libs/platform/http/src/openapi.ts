import {
  applyDecorators,
  HttpCode,
  type INestApplication,
  SetMetadata,
  type Type,
} from '@nestjs/common';
import {
  ApiExtraModels,
  ApiOperation,
  ApiProperty,
  ApiResponse,
  ApiSchema,
  DocumentBuilder,
  getSchemaPath,
  type OpenAPIObject,
  SwaggerModule,
} from '@nestjs/swagger';
import { VERSION } from '#platform/config';
import { ANY_JSON } from './input/fields.js';

const SUMMARY = Symbol('summary');

/**
 * A field of a view that may be null, or with 'json' any value. Reflection cannot see such a type.
 */
export function ApiNullable(type: Type | 'json', description?: string): PropertyDecorator {
  const shape = type === 'json' ? ANY_JSON : { type, nullable: true };
  return ApiProperty({ ...shape, description });
}

class ErrorView {
  @ApiProperty({ description: 'The cause, and what to do next.' }) message!: string;
  @ApiProperty() type!: string;
  @ApiProperty() code!: string;
  @ApiNullable(String, 'The field at fault.') param!: string | null;
  @ApiProperty({ type: [Object], required: false }) details?: object[];
  @ApiProperty() request_id!: string;
}

@ApiSchema({ name: 'ErrorAnswer' })
class ErrorResponse {
  @ApiProperty() error!: ErrorView;
}

function pageSchema(item: Type): object {
  const count = { type: 'integer' };
  const items = { type: 'array', items: { $ref: getSchemaPath(item) } };
  const properties = { items, total: count, skip: count, limit: count };
  return { type: 'object', required: Object.keys(properties), properties };
}

/** Declares a route's status, its summary, and the view or page of views that it returns. */
export function ApiEndpoint(
  status: number,
  summary: string,
  view?: Type | { pageOf: Type },
): MethodDecorator {
  const isPage = view !== undefined && 'pageOf' in view;
  return applyDecorators(
    HttpCode(status),
    SetMetadata(SUMMARY, summary),
    ApiOperation({ summary }),
    ApiExtraModels(...(isPage ? [view.pageOf] : [])),
    ApiResponse(isPage ? { status, schema: pageSchema(view.pageOf) } : { status, type: view }),
    ApiResponse({ status: 'default', type: ErrorResponse, description: 'A refusal.' }),
  );
}

/** The summary that `ApiEndpoint` gave a controller's method. */
export function summaryOf(handler: object): string {
  return (Reflect.getMetadata(SUMMARY, handler) as string | undefined) ?? '';
}

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'For 24 hours, the same key and request get the first answer again.',
  schema: { type: 'string', maxLength: 255 },
} as const;

/** Adds the path parameters that only a guard or a pipe reads, which Swagger cannot see. */
function declarePathParameters(path: string, item: OpenAPIObject['paths'][string]): void {
  for (const operation of [item.get, item.post, item.put, item.patch, item.delete]) {
    for (const [, name = ''] of operation ? path.matchAll(/\{(\w+)}/g) : []) {
      if (operation?.parameters?.some((known) => 'name' in known && known.name === name)) continue;
      operation?.parameters?.push({ name, in: 'path', required: true, schema: { type: 'string' } });
    }
  }
}

export function buildOpenApiDocument(
  app: INestApplication,
  operationIdFactory: (controller: string, method: string) => string,
): OpenAPIObject {
  const heading = new DocumentBuilder()
    .setTitle('Galley')
    .setDescription('A self-hosted, multi-tenant backend for AI agents.')
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', bearerFormat: 'API key or Clerk token' })
    .build();
  const document = SwaggerModule.createDocument(app, heading, { operationIdFactory });
  for (const { post } of Object.values(document.paths)) {
    if (post?.security) post.parameters = [...(post.parameters ?? []), IDEMPOTENCY_KEY];
  }
  for (const [path, item] of Object.entries(document.paths)) declarePathParameters(path, item);
  return document;
}
