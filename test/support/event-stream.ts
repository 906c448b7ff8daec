/** Reads server-sent events as they come. `events` holds `{id, event, data}`; `ended` settles at the end. */
export async function openStream(client, path, { body = undefined, headers = {} } = {}) {
  const hangUp = new AbortController();
  const response = await fetch(new URL(path, client.galley.url), {
    method: body ? 'POST' : 'GET',
    headers: {
      authorization: `Bearer ${client.key}`,
      'content-type': 'application/json',
      ...headers,
    },
    body: body && JSON.stringify(body),
    signal: hangUp.signal,
  });
  if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
  const events = [];
  const read = async () => {
    let rest = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const blocks = (rest + text).split('\n\n');
      rest = blocks.pop();
      for (const block of blocks.filter((lines) => !lines.startsWith(':'))) {
        const { data, ...fields } = Object.fromEntries(
          block.split('\n').map((line) => line.split(/: (.*)/s, 2)),
        );
        events.push({ ...fields, data: data === '[DONE]' ? data : JSON.parse(data) });
      }
    }
    return events;
  };
  const ended = read().catch((error) => {
    if (!hangUp.signal.aborted) throw error;
  });
  return { events, ended, headers: response.headers, close: () => hangUp.abort() };
}
