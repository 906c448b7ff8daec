import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { FormDigest } from './form-digest.js';

export interface FormPrint {
  readonly digest: string;
  readonly bytes: number;
}

/** An upload is still on its way when the guard runs, so it is hashed while the route reads it. */
export class SentForm {
  private readonly digest: FormDigest;

  constructor(private readonly request: IncomingMessage) {
    this.digest = new FormDigest(request.headers['content-type'] ?? '');
    // Paused first, or listening would set it flowing before the route is there to read.
    request.pause().on('data', (chunk: Buffer) => this.digest.add(chunk));
  }

  /** Reads what is left. Undefined if that breaks off, or runs past `maxBytes`. */
  print(maxBytes = Infinity): Promise<FormPrint | undefined> {
    return new Promise((resolve) => {
      this.request.unpipe().on('data', () => this.digest.bytes > maxBytes && resolve(undefined));
      finished(this.request.resume(), (error) =>
        resolve(error ? undefined : { digest: this.digest.finish(), bytes: this.digest.bytes }),
      );
    });
  }
}
