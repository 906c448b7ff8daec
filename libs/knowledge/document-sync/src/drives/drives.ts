import { MEDIA_TYPES } from '#knowledge/extraction';
import { valueAt } from '#platform/json';
import { type Drive, type Entry, listAt, sizeOf, textAt } from './drive.js';

const PAGE_SIZE = 200;

const GOOGLE_KIND = 'application/vnd.google-apps.';
const GOOGLE_EXPORTS = new Map<string, 'docx' | 'xlsx' | 'pdf'>([
  [`${GOOGLE_KIND}document`, 'docx'],
  [`${GOOGLE_KIND}spreadsheet`, 'xlsx'],
  [`${GOOGLE_KIND}presentation`, 'pdf'],
]);

function entryOf(item: unknown, isFolder: boolean, ...versions: string[]): Entry {
  return {
    id: textAt(item, 'id'),
    name: textAt(item, 'name'),
    isFolder,
    version: textAt(item, ...versions),
    size: sizeOf(item),
  };
}

function googleEntryOf(item: unknown): Entry {
  const kind = textAt(item, 'mimeType');
  const entry = entryOf(item, kind === `${GOOGLE_KIND}folder`, 'md5Checksum', 'modifiedTime');
  const type = GOOGLE_EXPORTS.get(kind);
  return type
    ? { ...entry, name: `${entry.name}.${type}`, size: undefined, exportAs: MEDIA_TYPES[type] }
    : entry;
}

const googleDrive: Drive = {
  root: 'root',
  list: (folder, pageToken) => [
    'GOOGLEDRIVE_LIST_FILES',
    {
      q: `'${folder.replace(/['\\]/g, '\\$&')}' in parents and trashed = false`,
      fields: 'nextPageToken,files(id,name,mimeType,size,md5Checksum,modifiedTime)',
      supportsAllDrives: true,
      includeItemsFromAllDrives: true,
      pageSize: PAGE_SIZE,
      pageToken,
    },
  ],
  pageOf: (data) => ({
    entries: listAt(data, 'files').map(googleEntryOf),
    next: textAt(data, 'nextPageToken'),
  }),
  // The tool's versions differ in how they spell the id.
  download: ({ id, exportAs }) => [
    'GOOGLEDRIVE_DOWNLOAD_FILE',
    { fileId: id, file_id: id, mime_type: exportAs },
  ],
};

const dropbox: Drive = {
  root: '',
  list: (path, cursor) =>
    cursor
      ? ['DROPBOX_LIST_FOLDER_CONTINUE', { cursor }]
      : ['DROPBOX_LIST_FILES_IN_FOLDER', { path, limit: PAGE_SIZE }],
  pageOf: (data) => ({
    entries: listAt(data, 'entries').map((item) =>
      entryOf(
        item,
        textAt(item, '.tag', 'tag') === 'folder',
        'content_hash',
        'rev',
        'server_modified',
      ),
    ),
    // Without a cursor, the next call fails the sync, and a part of the folder is not taken for all.
    next: valueAt(data, ['has_more']) === true ? textAt(data, 'cursor') || 'missing' : undefined,
  }),
  download: ({ id }) => ['DROPBOX_READ_FILE', { path: id }],
};

const oneDrive: Drive = {
  root: '/',
  list: (folder, next_link) => [
    'ONE_DRIVE_LIST_FOLDER_CHILDREN',
    {
      use_me_drive: true,
      [folder.startsWith('/') ? 'folder_path' : 'folder_item_id']: folder,
      top: PAGE_SIZE,
      next_link,
    },
  ],
  pageOf: (data) => ({
    entries: listAt(data, 'value').map((item) =>
      entryOf(item, textAt(item, 'folder') !== '', 'cTag', 'eTag', 'lastModifiedDateTime'),
    ),
    next: textAt(data, '@odata.nextLink', 'next_link'),
  }),
  download: ({ id, name }) => ['ONE_DRIVE_DOWNLOAD_FILE', { item_id: id, file_name: name }],
};

const box: Drive = {
  root: '0',
  list: (folder_id, marker) => [
    'BOX_LIST_ITEMS_IN_FOLDER',
    {
      folder_id,
      fields: ['name', 'size', 'sha1', 'etag'],
      usemarker: true,
      limit: PAGE_SIZE,
      marker,
    },
  ],
  pageOf: (data) => ({
    entries: listAt(data, 'entries').map((item) =>
      entryOf(item, textAt(item, 'type') === 'folder', 'sha1', 'etag'),
    ),
    next: textAt(data, 'next_marker'),
  }),
  download: ({ id }) => ['BOX_DOWNLOAD_FILE', { file_id: id }],
};

/** By the app's name at Composio. */
export const DRIVES = { googledrive: googleDrive, dropbox, one_drive: oneDrive, box };

export type DriveName = keyof typeof DRIVES;

export function isDrive(app: string): app is DriveName {
  return Object.hasOwn(DRIVES, app);
}
