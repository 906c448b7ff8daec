function decoded(body: string, head: string): Buffer {
  if (/^content-transfer-encoding:\s*base64/im.test(head)) return Buffer.from(body, 'base64');
  const isQuoted = /^content-transfer-encoding:\s*quoted-printable/im.test(head);
  const plain = isQuoted
    ? body.replace(/=(?:([\da-f]{2})|\r?\n)/gi, (_, code?: string) =>
        code ? String.fromCharCode(parseInt(code, 16)) : '',
      )
    : body;
  return Buffer.from(plain, 'latin1');
}

/** The page of an MHT file, which is a MIME message of that page and its images. */
export function pageIn(archive: Buffer): { bytes: Buffer; charset?: string } | undefined {
  const message = archive.toString('latin1');
  const boundary = /\bboundary="?([^"\r\n;]+)/i.exec(message.slice(0, 4096))?.[1];
  for (const part of boundary ? message.split(`\n--${boundary}`) : [message]) {
    const gap = /\n\r?\n/.exec(part);
    const head = part.slice(0, gap?.index);
    if (!gap || !/^content-type:[ \t]*text\/html/im.test(head)) continue;
    return {
      bytes: decoded(part.slice(gap.index + gap[0].length), head),
      charset: /charset="?([\w-]+)/i.exec(head)?.[1],
    };
  }
  return undefined;
}
