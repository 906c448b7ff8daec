import { Injectable } from '@nestjs/common';
import { Registry } from '#platform/registry';
import { ApiError } from './api-error.js';

/** What a stream needs from the auth library, since it outlasts the guard's check. */
export interface StreamAuthorizer {
  /** Calls `revoke` if the request's caller loses access. Returns the function that stops watching. */
  closeWhenAccessIsRevoked(request: object, revoke: (error: ApiError) => void): () => void;
}

@Injectable()
export class StreamAuthorizerRegistry extends Registry<StreamAuthorizer> {}
