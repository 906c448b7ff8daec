import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { EnvironmentReader } from '../environment-reader.js';

export interface OcrSettings {
  readonly languages: readonly string[];
  /** Where the data of languages other than English is. */
  readonly folder?: string;
  readonly maxPages: number;
  /** The time that reading one file with scans may take. */
  readonly seconds: number;
}

export interface DocumentSettings {
  /** Files that one process reads at a time. */
  readonly concurrency: number;
  /** The time that reading one file may take. */
  readonly seconds: number;
  readonly megabytes: number;
  readonly ocr: OcrSettings;
  /** Between two requests of one sync to a site. */
  readonly crawlPauseMilliseconds: number;
}

function readOcr(env: EnvironmentReader): OcrSettings {
  const given = env.readText('GALLEY_OCR_DATA_DIR');
  const folder = given === undefined ? undefined : resolve(given);
  const languages = env.list(
    'GALLEY_OCR_LANGUAGES',
    'eng, or languages that have a file <code>.traineddata in GALLEY_OCR_DATA_DIR',
    (code) =>
      code === 'eng' || (folder && existsSync(join(folder, `${code}.traineddata`)))
        ? code
        : undefined,
  );
  return {
    languages: languages.length > 0 ? languages : ['eng'],
    folder,
    maxPages: env.readInteger('GALLEY_OCR_PAGES', 0, 10_000) ?? 100,
    seconds: env.readInteger('GALLEY_OCR_SECONDS', 1, 86_400) ?? 1200,
  };
}

export function readDocuments(env: EnvironmentReader): DocumentSettings {
  return {
    concurrency: env.readInteger('GALLEY_DOCUMENT_CONCURRENCY', 1, 64) ?? 3,
    seconds: env.readInteger('GALLEY_DOCUMENT_SECONDS', 1, 3600) ?? 300,
    megabytes: env.readInteger('GALLEY_DOCUMENT_MEGABYTES', 128, 16_384) ?? 700,
    ocr: readOcr(env),
    crawlPauseMilliseconds: env.readInteger('GALLEY_CRAWL_PAUSE_MS', 0, 60_000) ?? 200,
  };
}
