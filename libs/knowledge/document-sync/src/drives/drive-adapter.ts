import { ComposioError } from '#integrations/composio';
import { stringifyJson, valueAt } from '#platform/json';
import { cleanText } from '#platform/text';

/** A file or a folder in the cloud. */
export interface DriveEntry {
  readonly id: string;
  readonly name: string;
  readonly isFolder: boolean;
  /** Changes whenever the content does. Empty where the service does not say. */
  readonly version: string;
  readonly size?: number;
  /** For a file that has no bytes of its own: the media type to ask for. */
  readonly exportAs?: string;
}

export type DriveToolCall = readonly [tool: string, args: object];

/** One service's tools at Composio, and the shape of their answers. */
export interface DriveAdapter {
  /** The id or path of the top folder. */
  readonly root: string;
  listCall(folder: string, cursor?: string): DriveToolCall;
  /** `next` is the cursor of the following page. */
  parsePage(data: unknown): { entries: DriveEntry[]; next?: string };
  downloadCall(file: DriveEntry): DriveToolCall;
}

/** The first of those fields that has a value, as text. */
export function firstTextField(item: unknown, ...names: string[]): string {
  const value =
    names.map((name) => valueAt(item, [name]) ?? '').find((found) => found !== '') ?? '';
  return cleanText(typeof value === 'string' ? value : stringifyJson(value));
}

export function sizeOf(item: unknown): number | undefined {
  const size = firstTextField(item, 'size');
  return /^\d+$/.test(size) ? Number(size) : undefined;
}

/** An answer without its list must not pass for an empty folder, which would delete documents. */
export function listAt(data: unknown, name: string): unknown[] {
  const list = valueAt(data, [name]);
  if (Array.isArray(list) && list.every((item) => firstTextField(item, 'id') !== '')) return list;
  throw new ComposioError(`Composio's answer has no list of ${name}, each with an id.`, false);
}
