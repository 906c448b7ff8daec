import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import type { Multipart } from '@fastify/multipart';

/** What a service may read of a request. A controller passes Fastify's request as this. */
export interface HttpRequest {
  readonly id: string;
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly params: unknown;
  readonly query: unknown;
  /** The bytes, as a `Buffer`. A multipart body has not been read yet. */
  readonly body: unknown;
  readonly raw: IncomingMessage;
  isMultipart(): boolean;
  parts(options: { limits: FormLimits }): AsyncIterable<FormPart>;
}

export type FormPart = Multipart;

interface FormLimits {
  readonly files: number;
  readonly fields: number;
  readonly fieldSize: number;
  readonly fileSize: number;
}

/** A response that a service has put together, for its controller to send. */
export interface HttpResponse {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  readonly body?: Buffer;
}

/** Adds headers to the response, whether the request then succeeds or fails. */
export type SetHeaders = (headers: OutgoingHttpHeaders) => void;
