import { hash } from 'node:crypto';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { listen } from './listen.js';
import { until } from './until.js';

/** A site on loopback, for one test. A page is its HTML, or `{status, headers, body}`. */
export async function startSite(pages) {
  /** `<status> <path>` */
  const requests = [];
  const server = createServer(({ url, headers: asked }, response) => {
    const page = pages[url] ?? { status: 404 };
    const {
      status = 200,
      headers = {},
      body = '',
    } = typeof page === 'string' ? { body: page } : page;
    const etag = `"${hash('md5', body)}"`;
    const sent = status === 200 && asked['if-none-match'] === etag ? 304 : status;
    requests.push(`${sent} ${url}`);
    response.writeHead(sent, { 'content-type': 'text/html', etag, ...headers }).end(body);
  });
  await listen(server, 0);
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

/** Adds a source, and waits for its first sync. */
export async function addSource(workspace, fields) {
  const path = `/api/document-sources/${(await workspace.post('/api/document-sources', fields)).id}`;
  const outcome = () =>
    until(
      async () => {
        const { last_sync } = await workspace.get(path);
        const isRead =
          last_sync.completed_at &&
          (await workspace.get('/api/documents?status=processing')).total === 0;
        return isRead && last_sync;
      },
      'a sync',
      100,
    );
  const sync = () => workspace.post(`${path}/sync`).then(outcome);
  const paths = async () =>
    (await workspace.get('/api/documents?limit=1000')).items
      .map(({ source_url }) => new URL(source_url).pathname)
      .sort();
  return { path, sync, paths, first: await outcome() };
}
