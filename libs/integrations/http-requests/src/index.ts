export { type FilledRequest, previewRequest } from './fill-request.js';
export { HttpRequestError } from './http-request-error.js';
export { HttpRequestSender } from './http-request-sender.service.js';
export { HTTP_METHODS, HttpRequestDto } from './http-request.dto.js';
export { HttpRequestsModule } from './http-requests.module.js';
export type { ReceivedResponse } from './read-response.js';
export { RequestTemplate, secretNameIn } from './request-template.js';
export { findSecretProblems, withoutPlainCredentials } from './secrets/secret-problems.js';
export { WorkspaceSecretsService } from './secrets/workspace-secrets.service.js';
