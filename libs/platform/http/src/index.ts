export { ApiError, type ErrorCode, invalidRequest, notFound } from './api-error.js';
export { disconnectSignal } from './disconnect-signal.js';
export { type Download, sendDownload } from './download.js';
export { EarlyResponse } from './early-response.js';
export {
  type EventStream,
  EventStreamResponse,
  EventStreamService,
} from './event-stream.service.js';
export type { FormPart, HttpRequest, HttpResponse, SetHeaders } from './http-message.js';
export { IdPipe } from './id.pipe.js';
export { Field, isTimestamp, oneOfSchema, partialOf } from './input/fields.js';
export { parseJsonBody } from './input/json-body.js';
export { validateDto, validateKnownFields } from './input/validate-dto.js';
export { rethrowAsNameConflict } from './name-conflict.js';
export { ApiEndpoint, ApiNullable, buildOpenApiDocument, summaryOf } from './openapi.js';
export { entityRows, type Page, PageQuery, paginate, sqlRows } from './paging.js';
export { PublicUrlService } from './public-url.service.js';
export { distinctWarnings, MAX_WARNINGS, SaveWarning } from './save-warning.js';
export { BodyLimit, createHttpApp } from './server.js';
export { type StreamAuthorizer, StreamAuthorizerRegistry } from './stream-authorizer.registry.js';
