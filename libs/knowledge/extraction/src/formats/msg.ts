import { createRequire } from 'node:module';
import { decompressRTF } from '@kenjiuno/decompressrtf';
import type msgreader from '@kenjiuno/msgreader';
import type { FieldsData } from '@kenjiuno/msgreader';
import type { Attachment } from '../attachments.js';
import { encryptedMessage, mailbox, messageBlocks, plainBody } from '../mail/message.js';
import { CompoundFile } from '../office/compound-file.js';
import type { Block, FormatReader } from '../reading.js';
import { bytesOf } from '../source.js';
import { blocksOfHtml, blocksOfPage } from './html.js';
import { blocksOfRtf } from './rtf.js';

// Node and bundlers disagree on what the default export of this CommonJS package is.
const require = createRequire(import.meta.url);
const MsgReader = (require('@kenjiuno/msgreader') as typeof msgreader).default;
const UTF_8 = 65001;

/** The richest form that the message has, since the plain one loses tables and struck text. */
function bodyOf({ bodyHtml, html, compressedRtf, body }: FieldsData): Block[] {
  if (bodyHtml) return blocksOfHtml(bodyHtml);
  if (html) return blocksOfPage(Buffer.from(html));
  const rtf = compressedRtf && Buffer.from(decompressRTF([...compressedRtf]));
  const isConverted = /\\from(html|text)/.test(rtf?.toString('latin1', 0, 200) ?? '');
  return rtf && !(isConverted && body?.trim()) ? blocksOfRtf(rtf) : plainBody(body);
}

function open(bytes: Buffer, codePage?: number): InstanceType<typeof MsgReader> {
  const reader = new MsgReader(new Uint8Array(bytes).buffer);
  reader.parserConfig = { ansiEncoding: codePage === UTF_8 ? 'utf8' : `cp${codePage ?? 1252}` };
  return reader;
}

/** Reads a message that Outlook saved. */
export const read: FormatReader = async function* (file, report) {
  const bytes = bytesOf(file);
  if (!new CompoundFile(bytes).has('__properties_version1.0'))
    throw new Error('it has no properties');
  // Only the message itself says which code page its older strings are in.
  const reader = open(bytes, open(bytes).getFileData().messageCodepage);
  const mail = reader.getFileData();
  if (mail.error) throw new Error(mail.error);
  if (/^IPM\.Note\.(SMIME|rpmsg.*)$/i.test(mail.messageClass ?? '')) throw encryptedMessage();
  const listOf = (kind: string): string =>
    (mail.recipients ?? [])
      .filter(({ recipType = 'to' }) => recipType === kind)
      .map(({ name, smtpAddress, email }) => mailbox(name, smtpAddress ?? email))
      .join(', ');
  function* attachments(): Generator<Attachment> {
    for (const entry of mail.attachments ?? []) {
      if (entry.attachmentHidden) continue;
      const { fileName, content } = reader.getAttachment(entry);
      yield { name: fileName || 'unnamed', bytes: Buffer.from(content) };
    }
  }
  const headers = {
    From: mailbox(mail.senderName, mail.senderSmtpAddress ?? mail.senderEmail),
    To: listOf('to'),
    Cc: listOf('cc'),
    Date: mail.clientSubmitTime ?? mail.messageDeliveryTime,
  };
  yield* messageBlocks(
    { subject: mail.subject, headers, body: bodyOf(mail), attachments: attachments() },
    file,
    report,
  );
};
