import PostalMime, { type Address } from 'postal-mime';
import { decodeText } from '#platform/text';
import { encryptedMessage, mailbox, messageBlocks, plainBody } from '../mail/message.js';
import type { FormatReader } from '../reading.js';
import { bytesOf } from '../source.js';
import { blocksOfHtml } from './html.js';

const ENCRYPTED = /^multipart\/encrypted|pkcs7-mime(?![^]*signed-data)/i;
const SIGNATURE = /(pkcs7|pgp)-signature/;

function listOf(addresses: readonly Address[] = []): string {
  return addresses
    .flatMap((one) => one.group ?? one)
    .map(({ name, address }) => mailbox(name, address))
    .join(', ');
}

/** Editors add a byte-order mark or empty lines, and some programs name no charset for 8-bit text. */
function normalized(bytes: Buffer): Buffer {
  const raw = bytes.toString('latin1');
  const needsDecoding = /^(\xff\xfe|\xfe\xff)/.test(raw) || !/charset/i.test(raw);
  return needsDecoding
    ? Buffer.from(decodeText(bytes).trimStart())
    : Buffer.from(raw.replace(/^(\xef\xbb\xbf)?\s*/, ''), 'latin1');
}

/** Old Macintosh programs end a line with a carriage return alone. */
function withLineFeeds(bytes: Buffer): Buffer {
  if (bytes.includes('\n')) return bytes;
  return Buffer.from(bytes.toString('latin1').replaceAll('\r', '\n'), 'latin1');
}

/** Reads an e-mail, or a web page that was saved as one (MHT). */
export const read: FormatReader = async function* (file, report) {
  const bytes = withLineFeeds(normalized(bytesOf(file)));
  const mail = await PostalMime.parse(bytes, { rfc822Attachments: true });
  const header = (name: string): string | undefined =>
    mail.headers.find(({ key }) => key === name)?.value;
  const type = header('content-type') ?? '';
  if (ENCRYPTED.test(type) || mail.text?.trimStart().startsWith('-----BEGIN PGP MESSAGE'))
    throw encryptedMessage();
  const boundary = /^multipart[^]*boundary="?([^";]+)/i.exec(type)?.[1];
  if (boundary && !bytes.includes(`--${boundary}--`))
    report.warnings.push('The message is cut short, so its last part may be incomplete.');
  const attachments = mail.attachments
    // What the body's HTML shows is mostly logos.
    .filter(
      ({ related, mimeType }) =>
        !(related && /^(image|font)\/|css/.test(mimeType)) && !SIGNATURE.test(mimeType),
    )
    .map(({ filename, mimeType, content }) => ({
      name: filename ?? (mimeType === 'message/rfc822' ? 'message.eml' : 'unnamed'),
      bytes:
        typeof content === 'string' ? Buffer.from(content) : Buffer.from(new Uint8Array(content)),
    }));
  const page = blocksOfHtml(mail.html ?? '');
  const headers = {
    From: listOf(mail.from && [mail.from]),
    To: listOf(mail.to),
    Cc: listOf(mail.cc),
    Date: header('date'),
  };
  yield* messageBlocks(
    {
      subject: mail.subject,
      headers,
      body: page.length > 0 ? page : plainBody(mail.text),
      attachments,
    },
    file,
    report,
  );
};
