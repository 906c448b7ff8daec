import { Injectable } from '@nestjs/common';
import { Composio, ComposioError } from '#integrations/composio';
import { DocumentIntake } from '#knowledge/documents';
import { ApiError } from '#platform/http';
import { valueAt } from '#platform/json';
import { Outbound, OutboundRefused } from '#platform/outbound';
import type { LocalFile } from '#platform/storage';
import { Timeout } from '#platform/timeout';
import type { Drive, Entry, ToolCall } from './drive.js';

const MAX_ENTRIES = 20_000;
const MAX_PAGES = 5000;
const DOWNLOAD_MILLISECONDS = 300_000;
/** A drive's own refusal reaches us as the words of a tool that failed. */
const RATE_LIMITED = /rate.?limit|too.many.requests/i;
/** Where the tools put a file: as a link to it, or as its content. */
const FILE_FIELDS = [
  'downloaded_file_content',
  'file_content_bytes',
  'file_content',
  'content',
  'file',
];

export interface Account {
  readonly drive: Drive;
  readonly id: string;
  readonly signal: AbortSignal;
}

export interface CloudFile extends Entry {
  /** Below the folder that is synced. */
  readonly path: string;
}

/** Some tools give base64 and some plain text, and some cut a long file short. Its size tells. */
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
export class CloudDrives {
  constructor(
    private readonly composio: Composio,
    private readonly outbound: Outbound,
    private readonly intake: DocumentIntake,
  ) {}

  /** Every file in that folder and below it, or an error: never just some. */
  async filesIn(account: Account, root: string): Promise<CloudFile[]> {
    const { drive } = account;
    const found = new Map<string, CloudFile>();
    const pages: { folder: string; prefix: string; cursor?: string }[] = [
      { folder: root === '/' ? drive.root : root, prefix: '' },
    ];
    for (const { folder, prefix, cursor } of pages) {
      const [tool, args] = drive.list(folder, cursor);
      const { entries, next } = drive.pageOf(await this.execute(account, [tool, args]));
      if (next && next === cursor)
        throw new ComposioError(`${tool} gives the same page again and again.`, false);
      if (next) pages.push({ folder, prefix, cursor: next });
      for (const entry of entries.filter((one) => !found.has(one.id))) {
        found.set(entry.id, { ...entry, path: prefix + entry.name });
        if (entry.isFolder) pages.push({ folder: entry.id, prefix: `${prefix}${entry.name}/` });
      }
      if (found.size > MAX_ENTRIES || pages.length > MAX_PAGES) {
        throw new ApiError(
          'invalid_request',
          `The folder holds over ${MAX_ENTRIES} entries or ${MAX_PAGES} folders. Choose a smaller root_folder.`,
        );
      }
    }
    return [...found.values()].filter(({ isFolder }) => !isFolder);
  }

  /** It refuses with `ApiError`. */
  async download(account: Account, file: Entry): Promise<LocalFile> {
    const [tool, args] = account.drive.download(file);
    const data = await this.execute(account, [tool, args]);
    const fields = FILE_FIELDS.map((name) => valueAt(data, [name]));
    const link = [data, ...fields].map((field) => valueAt(field, ['s3url'])).find(Boolean);
    if (typeof link === 'string') return this.fetch(link, account.signal);
    const content = fields.find((field) => typeof field === 'string');
    if (content === undefined) throw new ComposioError(`${tool} gave no file.`, false);
    return this.intake.receive(bytesOf(content, file.size));
  }

  private execute({ id, signal }: Account, [tool, args]: ToolCall): Promise<unknown> {
    return this.composio.execute(tool, id, args, signal).catch((error: unknown) => {
      const isLimited =
        error instanceof ComposioError &&
        error.answered === 200 &&
        RATE_LIMITED.test(error.message);
      throw isLimited ? new ComposioError(error.message, true, 429) : error;
    });
  }

  private async fetch(link: string, outer: AbortSignal): Promise<LocalFile> {
    using timeout = new Timeout(DOWNLOAD_MILLISECONDS, { parent: outer });
    const { signal } = timeout;
    try {
      const { statusCode, headers, body } = await this.outbound.request(link, { signal });
      if (statusCode === 200) return await this.intake.receive(body);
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
      const isRefused = error instanceof OutboundRefused;
      const cause = isRefused ? error.message : `It ended in ${(error as Error).name}.`;
      throw new ComposioError(`The file could not be fetched from its link. ${cause}`, !isRefused);
    }
  }
}
