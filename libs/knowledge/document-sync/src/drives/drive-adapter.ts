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
  /** How many entries a folder has, where the service says. */
  readonly childCount?: number;
}

export type DriveToolCall = readonly [tool: string, args: object];

export interface DrivePage {
  readonly entries: DriveEntry[];
  /** The cursor of the following page. */
  readonly next?: string;
  /** Whether the service says that there is no more, or that there is. Most say neither. */
  readonly isLast?: boolean;
}

/** One service's tools at Composio, and the shape of their answers. */
export interface DriveAdapter {
  /** The id or path of the top folder. */
  readonly root: string;
  /** The version of Composio's toolkit that the calls are written for. Default: the latest. */
  readonly toolkitVersion?: string;
  listCall(folder: string, pageSize: number, cursor?: string): DriveToolCall;
  parsePage(data: unknown): DrivePage;
  downloadCall(file: DriveEntry): DriveToolCall;
}

/** The first of those fields that has a value, as text. */
export function firstTextField(item: unknown, ...names: string[]): string {
  const value =
    names.map((name) => valueAt(item, [name]) ?? '').find((found) => found !== '') ?? '';
  return cleanText(typeof value === 'string' ? value : stringifyJson(value));
}

export function countAt(item: unknown, ...names: string[]): number | undefined {
  const count = firstTextField(item, ...names);
  return /^\d+$/.test(count) ? Number(count) : undefined;
}

/** An answer without its list must not pass for an empty folder, which would delete documents. */
export function listAt(data: unknown, name: string): unknown[] {
  const list = valueAt(data, [name]);
  if (Array.isArray(list) && list.every((item) => firstTextField(item, 'id') !== '')) return list;
  throw new ComposioError(`Composio's answer has no list of ${name}, each with an id.`, false);
}
