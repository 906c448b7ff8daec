import { Injectable } from '@nestjs/common';
import { ComposioError, ComposioService } from '#integrations/composio';
import { DocumentIntakeService } from '#knowledge/documents';
import { ApiError } from '#platform/http';
import { valueAt } from '#platform/json';
import { OutboundHttpClient, OutboundRefusedError } from '#platform/outbound';
import type { TempFile } from '#platform/storage';
import { Timeout } from '#platform/timeout';
import type { DriveAdapter, DriveEntry, DriveToolCall } from './drive-adapter.js';
import { DriveLister, type DriveListing } from './list-drive.js';

const DOWNLOAD_MILLISECONDS = 300_000;
/** A drive's rate limit reaches us only as text in a failed tool's error. */
const RATE_LIMITED = /rate.?limit|too.many.requests/i;
/** Where the tools put a file: as a link to it, or as its content. */
const FILE_FIELDS = [
  'downloaded_file_content',
  'file_content_bytes',
  'file_content',
  'content',
  'file',
];

export interface DriveAccount {
  readonly drive: DriveAdapter;
  readonly id: string;
  readonly toolkitVersion?: string;
  readonly signal: AbortSignal;
}

/**
 * Decodes a file's content. Some tools give base64, some plain text, and some truncate: the size
 * tells which.
 */
function bytesOf(content: string, size: number | undefined): Buffer {
  const readings = [
    ...(/^[\w+/=\r\n-]*$/.test(content) ? [Buffer.from(content, 'base64')] : []),
    Buffer.from(content),
  ];
  const whole = readings.find(({ length }) => length === (size ?? length));
  if (whole) return whole;
  throw new ComposioError(
    `Composio's answer does not hold the file's ${String(size)} bytes.`,
    false,
  );
}

/** Reads a connected account's folders and files, through Composio. */
@Injectable()
export class CloudDriveClient {
  constructor(
    private readonly composio: ComposioService,
    private readonly outbound: OutboundHttpClient,
    private readonly intake: DocumentIntakeService,
  ) {}

  listAllFiles(account: DriveAccount, root: string): Promise<DriveListing> {
    return new DriveLister(account.drive, (call) => this.executeTool(account, call)).list(root);
  }

  /** Throws `ApiError`. */
  async download(account: DriveAccount, file: DriveEntry): Promise<TempFile> {
    const [tool, args] = account.drive.downloadCall(file);
    const data = await this.executeTool(account, [tool, args]);
    const fields = FILE_FIELDS.map((name) => valueAt(data, [name]));
    const link = [data, ...fields].map((field) => valueAt(field, ['s3url'])).find(Boolean);
    if (typeof link === 'string') return this.downloadFromLink(link, account.signal);
    const content = fields.find((field) => typeof field === 'string');
    if (content === undefined) throw new ComposioError(`${tool} gave no file.`, false);
    return this.intake.receiveFile(bytesOf(content, file.size));
  }

  private executeTool(
    { id, signal, toolkitVersion }: DriveAccount,
    [tool, args]: DriveToolCall,
  ): Promise<unknown> {
    return this.composio
      .executeTool(tool, id, args, signal, toolkitVersion)
      .catch((error: unknown) => {
        const isLimited =
          error instanceof ComposioError &&
          error.upstreamStatus === 200 &&
          RATE_LIMITED.test(error.message);
        throw isLimited ? new ComposioError(error.message, true, 429) : error;
      });
  }

  private async downloadFromLink(link: string, outer: AbortSignal): Promise<TempFile> {
    using timeout = new Timeout(DOWNLOAD_MILLISECONDS, { parent: outer });
    const { signal } = timeout;
    try {
      const { statusCode, headers, body } = await this.outbound.request(link, { signal });
      if (statusCode === 200) return await this.intake.receiveFile(body);
      await body.dump();
      throw new ComposioError(
        `The file's link answered ${statusCode}.`,
        statusCode === 429 || statusCode >= 500,
        statusCode,
        Number(headers['retry-after']) || undefined,
      );
    } catch (error) {
      outer.throwIfAborted();
      if (error instanceof ApiError) throw error;
      const isRefused = error instanceof OutboundRefusedError;
      const cause = isRefused ? error.message : `It ended in ${(error as Error).name}.`;
      throw new ComposioError(`The file could not be fetched from its link. ${cause}`, !isRefused);
    }
  }
}
