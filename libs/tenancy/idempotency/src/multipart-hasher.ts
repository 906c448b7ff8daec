import { createHash } from 'node:crypto';

/** Hashes a multipart body as it arrives, without its boundary, which clients choose anew each time. */
export class MultipartHasher {
  /** Not counting the boundaries. */
  bytes = 0;
  private readonly hash = createHash('sha256');
  private readonly boundary: Buffer;
  /** The last bytes, held back because they may be the start of a boundary. */
  private held: Buffer = Buffer.alloc(0);

  constructor(contentType: string) {
    const [, quoted, plain] = /boundary=(?:"([^"]+)"|([^;\s]+))/i.exec(contentType) ?? [];
    this.boundary = Buffer.from(`--${quoted ?? plain ?? ''}`);
  }

  add(chunk: Buffer): void {
    let rest = Buffer.concat([this.held, chunk]);
    for (let at = rest.indexOf(this.boundary); at >= 0; at = rest.indexOf(this.boundary)) {
      this.hashBytes(rest.subarray(0, at));
      this.hash.update('--boundary');
      rest = rest.subarray(at + this.boundary.length);
    }
    const sure = Math.max(0, rest.length - this.boundary.length + 1);
    this.hashBytes(rest.subarray(0, sure));
    this.held = rest.subarray(sure);
  }

  finish(): string {
    this.hashBytes(this.held);
    return this.hash.digest('hex');
  }

  private hashBytes(bytes: Buffer): void {
    this.hash.update(bytes);
    this.bytes += bytes.length;
  }
}
