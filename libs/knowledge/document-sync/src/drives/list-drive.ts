import { ComposioError } from '#integrations/composio';
import { ApiError } from '#platform/http';
import { isRecord } from '#platform/json';
import type { DriveAdapter, DriveEntry, DriveToolCall } from './drive-adapter.js';

const MAX_ENTRIES = 20_000;
const MAX_PAGES = 5000;
/** The second is for a folder whose last page is full, which may be chance or a missed cursor. */
const PAGE_SIZES = [200, 199];
const ABOUT_PAGING = /next|cursor|marker|token|more|truncat|incomplete/i;

export interface CloudFile extends DriveEntry {
  /** Below the folder that is synced. */
  readonly path: string;
}

export interface DriveListing {
  readonly files: CloudFile[];
  /** Why there may be more files than these. */
  readonly doubt?: string;
}

/** Lists a folder and those below it, and notices when an answer may have left something out. */
export class DriveLister {
  private readonly found = new Map<string, CloudFile>();
  private pageCount = 0;
  private doubt?: string;

  constructor(
    private readonly drive: DriveAdapter,
    private readonly execute: (call: DriveToolCall) => Promise<unknown>,
  ) {}

  async list(root: string): Promise<DriveListing> {
    const folders: { id: string; prefix: string; childCount?: number }[] = [
      { id: root === '/' ? this.drive.root : root, prefix: '' },
    ];
    for (const { id, prefix, childCount = 0 } of folders) {
      const entries = await this.listFolder(id, `/${prefix}`);
      if (entries.length < childCount)
        this.doubt ??= `/${prefix} has ${childCount} entries, but only ${entries.length} were listed.`;
      for (const entry of entries.filter((one) => !this.found.has(one.id))) {
        this.found.set(entry.id, { ...entry, path: prefix + entry.name });
        if (entry.isFolder) folders.push({ ...entry, prefix: `${prefix}${entry.name}/` });
      }
      this.requireRoom(0);
    }
    return {
      files: [...this.found.values()].filter(({ isFolder }) => !isFolder),
      doubt: this.doubt,
    };
  }

  private async listFolder(folder: string, path: string): Promise<DriveEntry[]> {
    const all = new Map<string, DriveEntry>();
    for (const pageSize of PAGE_SIZES) {
      for (let cursor: string | undefined; ;) {
        const call = this.drive.listCall(folder, pageSize, cursor);
        const data = await this.execute(call);
        const { entries, next, isLast } = this.drive.parsePage(data);
        for (const entry of entries) all.set(entry.id, entry);
        this.pageCount++;
        this.requireRoom(all.size);
        if (next && next === cursor)
          throw new ComposioError(`${call[0]} gives the same page again and again.`, false);
        const hint = isLast ? undefined : findPagingHint(data, next);
        if (hint) this.doubt ??= `The listing of ${path} has "${hint}", so it may be incomplete.`;
        if (next) cursor = next;
        else if (isLast ?? entries.length < pageSize) return [...all.values()];
        else break;
      }
    }
    this.doubt ??= `The listing of ${path} does not show that it is complete.`;
    return [...all.values()];
  }

  private requireRoom(more: number): void {
    if (this.found.size + more <= MAX_ENTRIES && this.pageCount <= MAX_PAGES) return;
    throw new ApiError(
      'invalid_request',
      `The folder holds over ${MAX_ENTRIES} entries or ${MAX_PAGES} folders. Choose a smaller root_folder.`,
    );
  }
}

/** A field that says that something is missing: where there is no cursor, any about paging. */
function findPagingHint(data: unknown, next: string | undefined): string | undefined {
  const about = next ? /incomplete/i : ABOUT_PAGING;
  return Object.entries(isRecord(data) ? data : {})
    .find(([name, value]) => value && about.test(name) && !/^prev/i.test(name))?.[0]
    .slice(0, 100);
}
