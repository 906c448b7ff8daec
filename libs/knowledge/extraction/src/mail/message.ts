import { type Attachment, attachmentBlocks } from '../attachments.js';
import {
  type Block,
  type FormatRequest,
  heading,
  oneLine,
  paragraph,
  type ReadReport,
  UnreadableFileError,
} from '../reading.js';

/** An e-mail, whatever it was saved as. */
export interface Message {
  readonly subject?: string;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: readonly Block[];
  readonly attachments: Iterable<Attachment>;
}

export function mailbox(name = '', address = ''): string {
  return name && address && name !== address ? `${name} <${address}>` : name || address;
}

export function plainBody(text = ''): Block[] {
  return text.trim() === '' ? [] : [paragraph(text.trim())];
}

export function encryptedMessage(): UnreadableFileError {
  return new UnreadableFileError(
    'encrypted',
    'The message is encrypted. Save a decrypted copy, and upload that.',
  );
}

export async function* messageBlocks(
  message: Message,
  file: FormatRequest,
  report: ReadReport,
): AsyncGenerator<Block> {
  const subject = oneLine(message.subject ?? '');
  if (subject) yield heading(1, subject);
  const lines = Object.entries(message.headers).flatMap(([name, value]) =>
    value ? `${name}: ${oneLine(value)}` : [],
  );
  yield* plainBody(lines.join('\n'));
  yield* message.body;
  for (const attachment of message.attachments) yield* attachmentBlocks(attachment, file, report);
}
