import { hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

const PAGE = 2;

/**
 * Gives a Composio stand-in the four drives' tools. Each account has `files`, by id: `{name, parent,
 * content}`, where a folder has no content and the top folder is no parent. Pages have two entries.
 */
export async function addDrives(composio) {
  const downloads = [];
  const links = createServer((request, response) =>
    response.end(downloads[request.url.slice(1)].content),
  );
  await once(links.listen(0, '127.0.0.1'), 'listening');

  const take = (account, id) => {
    if (!account.files[id]) throw new Error('File not found');
    return downloads.push(account.files[id]) - 1;
  };
  const link = (account, id) => ({
    s3url: `http://127.0.0.1:${links.address().port}/${take(account, id)}`,
  });
  const page = (account, folder, cursor, shape) => {
    const [parent, from] = cursor ? JSON.parse(cursor) : [folder, 0];
    if (parent && !account.files[parent]) throw new Error('Folder not found');
    const all = Object.entries(account.files).filter(([, file]) => (file.parent ?? '') === parent);
    const items = all.slice(from, from + PAGE).map(([id, { name, content, mimeType }]) => ({
      id,
      name,
      size: content && Buffer.byteLength(content),
      ...shape(content !== undefined && hash('md5', content), mimeType),
    }));
    return [items, from + PAGE < all.length ? JSON.stringify([parent, from + PAGE]) : undefined];
  };
  const dropbox = ({ path, cursor: given }, account) => {
    const [entries, cursor] = page(account, path, given, (rev) =>
      rev ? { '.tag': 'file', rev } : { '.tag': 'folder' },
    );
    return { entries, cursor: cursor ?? 'for later changes', has_more: cursor !== undefined };
  };
  const tools = {
    GOOGLEDRIVE_LIST_FILES({ q, pageToken }, account) {
      const folder = /^'(.+)' in parents and trashed = false$/.exec(q)[1].replace(/^root$/, '');
      const [files, nextPageToken] = page(
        account,
        folder,
        pageToken,
        (md5Checksum, mimeType = 'text/plain') =>
          md5Checksum
            ? { md5Checksum, mimeType }
            : { mimeType: 'application/vnd.google-apps.folder' },
      );
      return { files, nextPageToken };
    },
    GOOGLEDRIVE_DOWNLOAD_FILE({ fileId, mime_type }, account) {
      if (account.files[fileId].mimeType && !mime_type)
        throw new Error('Use Export with Docs Editors files');
      return { downloaded_file_content: link(account, fileId), content: 'cut short' };
    },
    DROPBOX_LIST_FILES_IN_FOLDER: dropbox,
    DROPBOX_LIST_FOLDER_CONTINUE: dropbox,
    DROPBOX_READ_FILE({ path }, account) {
      const { content, sent = content } = downloads[take(account, path)];
      return { file_content_bytes: Buffer.from(sent).toString('base64') };
    },
    ONE_DRIVE_LIST_FOLDER_CHILDREN(
      { folder_path, folder_item_id, next_link, page_token },
      account,
    ) {
      // Newer versions page by a token, and older ones by a link.
      const { nextField = 'next_page_token' } = account;
      if (nextField === 'next_page_token' ? next_link : page_token)
        throw new Error('Unknown field');
      const [value, next] = page(
        account,
        folder_path?.slice(1) ?? folder_item_id,
        next_link ?? page_token,
        (cTag) => (cTag ? { cTag, file: {} } : { folder: {} }),
      );
      return { value, [nextField]: next };
    },
    ONE_DRIVE_DOWNLOAD_FILE: ({ item_id }, account) => ({ content: link(account, item_id) }),
    BOX_LIST_ITEMS_IN_FOLDER({ folder_id, marker }, account) {
      const [entries, next] = page(account, folder_id.replace(/^0$/, ''), marker, (sha1) =>
        sha1 ? { type: 'file', sha1 } : { type: 'folder' },
      );
      return { entries, next_marker: next ?? null };
    },
    BOX_DOWNLOAD_FILE: ({ file_id }, account) => ({ content: link(account, file_id) }),
  };
  for (const [slug, tool] of Object.entries(tools)) composio.tools.set(slug, tool);
  return { downloads, stop: () => links.close().closeAllConnections() };
}
