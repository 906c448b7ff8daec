import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { MultipartHasher } from './multipart-hasher.js';

export interface MultipartFingerprint {
  readonly digest: string;
  readonly bytes: number;
}

/** Hashes an upload while the route reads it, since it has not arrived when the guard runs. */
export class MultipartFingerprinter {
  private readonly digest: MultipartHasher;

  constructor(private readonly request: IncomingMessage) {
    this.digest = new MultipartHasher(request.headers['content-type'] ?? '');
    // Paused first, or listening would set it flowing before the route is there to read.
    request.pause().on('data', (chunk: Buffer) => this.digest.add(chunk));
  }

  /** Reads the rest of the body. Returns undefined if it breaks off, or exceeds `maxBytes`. */
  fingerprint(maxBytes = Infinity): Promise<MultipartFingerprint | undefined> {
    return new Promise((resolve) => {
      this.request.unpipe().on('data', () => this.digest.bytes > maxBytes && resolve(undefined));
      finished(this.request.resume(), (error) =>
        resolve(error ? undefined : { digest: this.digest.finish(), bytes: this.digest.bytes }),
      );
    });
  }
}
