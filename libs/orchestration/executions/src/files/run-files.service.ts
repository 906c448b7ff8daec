import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { ChatMessage } from '#ai/models';
import {
  detectFileType,
  type FileType,
  MEDIA_TYPES,
  UnreadableFileError,
  UnsupportedFileError,
} from '#knowledge/extraction';
import { ApiError, type Download, notFound } from '#platform/http';
import { isRecord, stringifyJson } from '#platform/json';
import { FileStore } from '#platform/storage';
import { RunFileReader } from './run-file-reader.service.js';
import { isFileId, MAX_RUN_FILES, type RunFile } from './run-file.js';
import { RunFileRepository } from './run-file.repository.js';

/** For all the files of one step together. */
const MAX_TEXT_CHARACTERS = 200_000;
const MAX_PICTURE_BYTES = 15 * 2 ** 20;
/** Every provider takes these as images. A TIFF goes through OCR. */
const PICTURE_TYPES: readonly FileType[] = ['png', 'jpeg', 'webp'];

/** What a step's files may still take. */
interface Room {
  characters: number;
  pictureBytes: number;
}

function refusal(message: string): ApiError {
  return new ApiError('invalid_request', message, { param: 'files' });
}

function toFileId(reference: unknown): string {
  const id = isRecord(reference) ? reference.file_id : reference;
  if (isFileId(id)) return id;
  const shown = stringifyJson(reference).slice(0, 100).toWellFormed();
  throw refusal(`${shown} is not a file. Give an attachment from the run's input, or its file_id.`);
}

/** A repeated form field is a list, and an optional one may be empty. */
function toFileIds(references: readonly unknown[]): string[] {
  const given = references.flat().filter((one) => one !== undefined && one !== null && one !== '');
  const ids = [...new Set(given.map(toFileId))];
  if (ids.length <= MAX_RUN_FILES) return ids;
  throw refusal(`A step takes at most ${MAX_RUN_FILES} files, and was given ${ids.length}.`);
}

function labelOf({ name }: RunFile): string {
  return `The file ${JSON.stringify(name)}`;
}

/** The files that came with runs: as downloads, and as messages for a model. */
@Injectable()
export class RunFilesService {
  constructor(
    private readonly files: RunFileRepository,
    private readonly reader: RunFileReader,
    private readonly store: FileStore,
  ) {}

  async download(fileId: string): Promise<Download> {
    const file = await this.files.find(fileId);
    if (!file) throw notFound('file', fileId);
    const content = Readable.from(this.files.read(file), { objectMode: false });
    return { content, filename: file.name, type: file.content_type, size: file.size };
  }

  /**
   * One user message for each file: a document's text, or a picture as an image. A reference is a
   * file as the input shows it, its id, or a list of those. Throws an `ApiError` that names the file.
   */
  async toMessages(references: unknown[], signal: AbortSignal): Promise<ChatMessage[]> {
    const room = { characters: MAX_TEXT_CHARACTERS, pictureBytes: MAX_PICTURE_BYTES };
    const messages: ChatMessage[] = [];
    for (const id of toFileIds(references)) {
      signal.throwIfAborted();
      const file = await this.files.find(id);
      if (!file) throw refusal(`There is no file ${id}. A file is deleted with its run.`);
      messages.push(await this.toMessage(file, room, signal));
    }
    return messages;
  }

  private async toMessage(file: RunFile, room: Room, signal: AbortSignal): Promise<ChatMessage> {
    if (file.size === 0) return { role: 'user', content: `${labelOf(file)} is empty.` };
    const copy = await this.store.writeTempFile(this.files.read(file));
    try {
      const source = { path: copy.path, type: await detectFileType(copy.path, file.name) };
      return PICTURE_TYPES.includes(source.type)
        ? await this.toPictureMessage(file, source, room)
        : await this.toTextMessage(file, source, room, signal);
    } catch (error) {
      if (error instanceof UnsupportedFileError)
        throw refusal(`${labelOf(file)} ${error.message}.`);
      if (error instanceof UnreadableFileError)
        throw refusal(`${labelOf(file)} cannot be read. ${error.message}`);
      throw error;
    } finally {
      await copy.discard();
    }
  }

  private async toPictureMessage(
    file: RunFile,
    { path, type }: { path: string; type: FileType },
    room: Room,
  ): Promise<ChatMessage> {
    if ((room.pictureBytes -= file.size) < 0) {
      const problem = `brings the step's pictures to over ${MAX_PICTURE_BYTES} bytes`;
      throw refusal(`${labelOf(file)} ${problem}. Give the step fewer or smaller ones.`);
    }
    const text = `${labelOf(file)} is this picture.`;
    const url = `data:${MEDIA_TYPES[type]};base64,${await readFile(path, 'base64')}`;
    const parts = [
      { type: 'text', text },
      { type: 'image_url', image_url: { url } },
    ];
    return { role: 'user', content: text, parts };
  }

  /** A text that is too long is refused, since an answer from half a file would look whole. */
  private async toTextMessage(
    file: RunFile,
    source: { path: string; type: FileType },
    room: Room,
    signal: AbortSignal,
  ): Promise<ChatMessage> {
    const maxCharacters = room.characters;
    const { text, warnings } = await this.reader.readText({ ...source, maxCharacters }, signal);
    if ((room.characters -= text.length) < 0) {
      const problem = `brings the text of the step's files to over ${MAX_TEXT_CHARACTERS} characters`;
      throw refusal(`${labelOf(file)} ${problem}. Upload it as a document, and search it.`);
    }
    const body = text.trim() === '' ? 'has no text.' : `has this text:\n\n${text.trim()}`;
    const notes = warnings.length > 0 ? `\n\nAbout the reading: ${warnings.join(' ')}` : '';
    return { role: 'user', content: `${labelOf(file)} ${body}${notes}` };
  }
}
