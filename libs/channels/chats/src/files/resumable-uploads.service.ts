import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { DocumentIntakeService, fileTooLarge } from '#knowledge/documents';
import { Config } from '#platform/config';
import { Database, sql } from '#platform/database';
import { ApiError, type HttpRequest, invalidRequest, notFound } from '#platform/http';
import { isNoRowChanged, requireRowChanged, RetentionService } from '#platform/queue';
import { ChatFilesService } from './chat-files.service.js';
import { countIn, filenameIn, PIECE_TYPE, requireVersion, tusHeaders } from './tus.js';

const PIECE_BYTES = 2 ** 20;

interface Upload {
  readonly id: number;
  readonly chat_id: number;
  readonly filename: string;
  readonly length: number;
  readonly received: number;
  readonly document_id: number | null;
  readonly expires_at: Date;
}

function progressHeaders({
  length,
  received,
  document_id,
  expires_at,
}: Upload): OutgoingHttpHeaders {
  return {
    'upload-length': length,
    'upload-offset': received,
    'upload-expires': expires_at.toUTCString(),
    ...(document_id !== null && { 'x-document-id': document_id }),
  };
}

function wrongOffset(): ApiError {
  return new ApiError('conflict', 'The upload is at another offset. Ask for it with HEAD.', {
    param: 'Upload-Offset',
  });
}

/** Streams the body in pieces. If the client disconnects, what has arrived is the last piece. */
async function* piecesOf(body: Readable): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let size = 0;
  try {
    for await (const part of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      parts.push(part);
      if ((size += part.length) < PIECE_BYTES) continue;
      yield Buffer.concat(parts);
      [parts, size] = [[], 0];
    }
  } catch (error) {
    if (!body.readableAborted) throw error;
  }
  if (size > 0) yield Buffer.concat(parts);
}

/**
 * Uploads that survive a lost connection, and a restart. A finished one is a chat's file. Not
 * `@tus/server`, whose stores know nothing of workspaces or row-level security.
 */
@Injectable()
export class ResumableUploadsService {
  constructor(
    private readonly database: Database,
    private readonly files: ChatFilesService,
    private readonly intake: DocumentIntakeService,
    private readonly config: Config,
    retention: RetentionService,
  ) {
    retention.addExpiryRule('chat_uploads', sql`expires_at < now()`);
  }

  /** Every response of the protocol has these, a refusal too. */
  get protocolHeaders(): OutgoingHttpHeaders {
    return tusHeaders(this.config.chats.maxFileBytes);
  }

  async start(chatId: number, headers: IncomingHttpHeaders): Promise<OutgoingHttpHeaders> {
    requireVersion(headers);
    const length = countIn(headers, 'Upload-Length');
    const filename = filenameIn(headers);
    if (length === 0) throw invalidRequest('file', 'is empty');
    if (length > this.config.chats.maxFileBytes) throw fileTooLarge(this.config.chats.maxFileBytes);
    const upload = await this.database.transaction(async (transaction) => {
      await transaction.advisoryLock(`uploads to chat ${chatId}`);
      const [open] = await transaction.query(sql<{ count: number }>`
        SELECT count(*) FROM chat_uploads WHERE chat_id = ${chatId} AND document_id IS NULL AND expires_at > now()`);
      await this.files.requireCapacity(chatId, transaction, open?.count);
      const [row] = await transaction.query(sql<Upload>`
        INSERT INTO chat_uploads (chat_id, filename, length) VALUES (${chatId}, ${filename}, ${length})
        RETURNING *`);
      return row as Upload;
    });
    return { location: `/api/chats/${chatId}/uploads/${upload.id}`, ...progressHeaders(upload) };
  }

  async getProgress(
    chatId: number,
    id: number,
    headers: IncomingHttpHeaders,
  ): Promise<OutgoingHttpHeaders> {
    return progressHeaders(await this.find(chatId, id, headers));
  }

  async appendBytes(
    chatId: number,
    id: number,
    { headers, body }: HttpRequest,
  ): Promise<OutgoingHttpHeaders> {
    let upload = await this.find(chatId, id, headers);
    if (!(body instanceof Readable)) {
      throw new ApiError('unsupported_media_type', `Send the bytes as ${PIECE_TYPE}.`);
    }
    if (countIn(headers, 'Upload-Offset') !== upload.received) throw wrongOffset();
    for await (const piece of piecesOf(body)) upload = await this.storePiece(upload, piece);
    return progressHeaders(upload);
  }

  async cancel(chatId: number, id: number, headers: IncomingHttpHeaders): Promise<void> {
    await this.find(chatId, id, headers);
    await this.database.write(sql`DELETE FROM chat_uploads WHERE id = ${id}`);
  }

  /** The offset reaches the end only once the document exists, so a client that sees it can stop. */
  private async storePiece(upload: Upload, piece: Buffer): Promise<Upload> {
    const { id, chat_id, filename, length, received: start } = upload;
    const received = start + piece.length;
    if (received > length)
      throw new ApiError('payload_too_large', 'The bytes go past Upload-Length.');
    const document =
      received === length
        ? await this.intake.add(
            { filename, collection: this.files.getDocumentCollection(chat_id) },
            this.readPieces(upload, piece),
          )
        : undefined;
    const document_id = document?.id ?? null;
    await this.database
      .write(
        requireRowChanged(sql`
          UPDATE chat_uploads SET received = ${received}, document_id = ${document_id}
          WHERE id = ${id} AND received = ${start}`),
        document
          ? sql`DELETE FROM chat_upload_pieces WHERE upload_id = ${id}`
          : sql`INSERT INTO chat_upload_pieces (upload_id, start, bytes) VALUES (${id}, ${start}, ${piece})`,
      )
      .catch((error: unknown) => {
        throw isNoRowChanged(error) ? wrongOffset() : error;
      });
    return { ...upload, received, document_id };
  }

  private async *readPieces({ id, received }: Upload, last: Buffer): AsyncGenerator<Buffer> {
    for (let start = 0; start < received;) {
      const [piece] = await this.database.query(sql<{ bytes: Buffer }>`
        SELECT bytes FROM chat_upload_pieces WHERE upload_id = ${id} AND start = ${start}`);
      if (!piece) throw wrongOffset();
      start += piece.bytes.length;
      yield piece.bytes;
    }
    yield last;
  }

  private async find(chatId: number, id: number, headers: IncomingHttpHeaders): Promise<Upload> {
    const upload = await this.database.lookup(sql<Upload>`
      SELECT * FROM chat_uploads WHERE id = ${id} AND chat_id = ${chatId} AND expires_at > now()`);
    if (!upload) throw notFound('upload', id);
    requireVersion(headers);
    return upload;
  }
}
