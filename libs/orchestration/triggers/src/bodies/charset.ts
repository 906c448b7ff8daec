import { isUtf8 } from 'node:buffer';
import { ApiError } from '#platform/http';

const XML_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;

export type Decode = (bytes: Buffer) => string;

function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8').replace(/^\ufeff/, '');
  const advice = 'Send UTF-8, or name the charset in Content-Type';
  throw new ApiError('invalid_request', `The body is not valid UTF-8. ${advice}.`);
}

/** The charset that a byte-order mark stands for. */
export function markedCharset([first, second, third, fourth]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe)
    return third === 0 && fourth === 0 ? 'utf-32le' : 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : undefined;
}

/**
 * The charset that an XML document gives for itself. Valid UTF-8 stays UTF-8, because programs often
 * re-encode a document and leave its declaration as it was.
 */
export function xmlCharset(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 200);
  if (head.startsWith('<\0?\0')) return 'utf-16le';
  if (head.startsWith('\0<\0?')) return 'utf-16be';
  const declared = XML_ENCODING.exec(head)?.[1];
  // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
  return !declared || /^utf-?(16|32)/i.test(declared) || isUtf8(bytes) ? undefined : declared;
}

/** Never guesses: bytes that are invalid in the declared charset are refused. */
export async function decoderFor(charset = 'utf-8'): Promise<Decode> {
  // Senders that declare ASCII but send other bytes send UTF-8.
  if (/^(utf-?8|(us-)?ascii)$/i.test(charset)) return decodeUtf8;
  // As in browsers: those that say Latin-1 mean the Windows code page, which has the euro sign.
  const name: string = /^(iso-?8859-1|latin-?1)$/i.test(charset) ? 'windows-1252' : charset;
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(name)) return (bytes) => iconv.decode(bytes, name);
  const message = `The charset ${charset.slice(0, 40)} is not known. Send UTF-8.`;
  throw new ApiError('invalid_request', message, { param: 'Content-Type' });
}
