import { type FileStore, MissingFileError } from '#platform/storage';

async function* base64Of(content: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of content) {
    const bytes = Buffer.concat([rest, chunk]);
    // Pieces of base64 join up only where each holds a multiple of three bytes.
    const whole = bytes.length - (bytes.length % 3);
    yield bytes.toString('base64', 0, whole);
    rest = bytes.subarray(whole);
  }
  yield rest.toString('base64');
}

function unlessRemovedMeanwhile(error: unknown): undefined {
  if (error instanceof MissingFileError) return undefined;
  throw error;
}

/** Streams the current workspace's files as the members of a JSON object: key and base64. */
export async function* filesAsJson(files: FileStore): AsyncGenerator<string> {
  let comma = '';
  for (const key of await files.listKeys()) {
    const content = await files.open(key).catch(unlessRemovedMeanwhile);
    if (!content) continue;
    yield `${comma}\n${JSON.stringify(key)}:"`;
    yield* base64Of(content);
    yield '"';
    comma = ',';
  }
}
