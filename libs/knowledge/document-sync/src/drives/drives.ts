import { MEDIA_TYPES } from '#knowledge/extraction';
import { valueAt } from '#platform/json';
import {
  countAt,
  type DriveAdapter,
  type DriveEntry,
  firstTextField,
  listAt,
} from './drive-adapter.js';

const GOOGLE_KIND = 'application/vnd.google-apps.';
const GOOGLE_EXPORTS = new Map<string, 'docx' | 'xlsx' | 'pdf'>([
  [`${GOOGLE_KIND}document`, 'docx'],
  [`${GOOGLE_KIND}spreadsheet`, 'xlsx'],
  [`${GOOGLE_KIND}presentation`, 'pdf'],
]);

function entryOf(item: unknown, isFolder: boolean, ...versions: string[]): DriveEntry {
  return {
    id: firstTextField(item, 'id'),
    name: firstTextField(item, 'name'),
    isFolder,
    version: firstTextField(item, ...versions),
    size: countAt(item, 'size'),
    childCount: countAt(valueAt(item, ['folder']), 'childCount', 'child_count'),
  };
}

function googleEntryOf(item: unknown): DriveEntry {
  const kind = firstTextField(item, 'mimeType');
  const entry = entryOf(item, kind === `${GOOGLE_KIND}folder`, 'md5Checksum', 'modifiedTime');
  const type = GOOGLE_EXPORTS.get(kind);
  return type
    ? { ...entry, name: `${entry.name}.${type}`, size: undefined, exportAs: MEDIA_TYPES[type] }
    : entry;
}

const googleDrive: DriveAdapter = {
  root: 'root',
  toolkitVersion: '20260721_00',
  listCall: (folder, pageSize, pageToken) => [
    'GOOGLEDRIVE_LIST_FILES',
    {
      q: `'${folder.replace(/['\\]/g, '\\$&')}' in parents and trashed = false`,
      fields:
        'nextPageToken,incompleteSearch,files(id,name,mimeType,size,md5Checksum,modifiedTime)',
      supportsAllDrives: true,
      includeItemsFromAllDrives: true,
      pageSize,
      pageToken,
    },
  ],
  parsePage: (data) => ({
    entries: listAt(data, 'files').map(googleEntryOf),
    next: firstTextField(data, 'nextPageToken', 'next_page_token'),
  }),
  // The tool's versions differ in how they spell the id.
  downloadCall: ({ id, exportAs }) => [
    'GOOGLEDRIVE_DOWNLOAD_FILE',
    { fileId: id, file_id: id, mime_type: exportAs },
  ],
};

const dropbox: DriveAdapter = {
  root: '',
  listCall: (path, limit, cursor) =>
    cursor
      ? ['DROPBOX_LIST_FOLDER_CONTINUE', { cursor }]
      : ['DROPBOX_LIST_FILES_IN_FOLDER', { path, limit }],
  parsePage: (data) => ({
    entries: listAt(data, 'entries').map((item) =>
      entryOf(
        item,
        firstTextField(item, '.tag', 'tag') === 'folder',
        'content_hash',
        'rev',
        'server_modified',
      ),
    ),
    // With no cursor, 'missing' makes the next call fail, so that a partial list is not taken for
    // the whole.
    next:
      valueAt(data, ['has_more']) === true
        ? firstTextField(data, 'cursor') || 'missing'
        : undefined,
    isLast: valueAt(data, ['has_more']) === false,
  }),
  downloadCall: ({ id }) => ['DROPBOX_READ_FILE', { path: id }],
};

/** The tool's versions page by a link or by a token. This marks a cursor as a token. */
const TOKEN = 'token ';

const oneDrive: DriveAdapter = {
  root: '/',
  toolkitVersion: '20260804_00',
  listCall: (folder, top, cursor = '') => [
    'ONE_DRIVE_LIST_FOLDER_CHILDREN',
    {
      use_me_drive: true,
      [folder.startsWith('/') ? 'folder_path' : 'folder_item_id']: folder,
      top,
      ...(cursor.startsWith(TOKEN)
        ? { page_token: cursor.slice(TOKEN.length) }
        : { next_link: cursor || undefined }),
    },
  ],
  parsePage: (data) => ({
    entries: listAt(data, 'value').map((item) =>
      entryOf(item, firstTextField(item, 'folder') !== '', 'cTag', 'eTag', 'lastModifiedDateTime'),
    ),
    next: firstTextField(data, 'next_page_token')
      ? TOKEN + firstTextField(data, 'next_page_token')
      : firstTextField(data, '@odata.nextLink', 'next_link'),
  }),
  downloadCall: ({ id, name }) => ['ONE_DRIVE_DOWNLOAD_FILE', { item_id: id, file_name: name }],
};

const box: DriveAdapter = {
  root: '0',
  listCall: (folder_id, limit, marker) => [
    'BOX_LIST_ITEMS_IN_FOLDER',
    {
      folder_id,
      fields: ['name', 'size', 'sha1', 'etag'],
      usemarker: true,
      limit,
      marker,
    },
  ],
  parsePage: (data) => ({
    entries: listAt(data, 'entries').map((item) =>
      entryOf(item, firstTextField(item, 'type') === 'folder', 'sha1', 'etag'),
    ),
    next: firstTextField(data, 'next_marker'),
  }),
  downloadCall: ({ id }) => ['BOX_DOWNLOAD_FILE', { file_id: id }],
};

/** By the app's name at Composio. */
export const DRIVES = { googledrive: googleDrive, dropbox, one_drive: oneDrive, box };

export type DriveName = keyof typeof DRIVES;

export function isDrive(app: string): app is DriveName {
  return Object.hasOwn(DRIVES, app);
}
