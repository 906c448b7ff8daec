import { type Block, truncate } from '../reading.js';

const MAX_LINE = 1000;
const MAX_LEAD = 200;

export interface RecordField {
  readonly name: string;
  value: string;
}

/** A row as `Name: value | Name: value`. A long one takes several lines, and no value loses its name. */
export function* recordBlocks(fields: readonly RecordField[]): Generator<Block> {
  let line: string[] = [];
  let length = 0;
  for (const { name, value } of fields) {
    const text = name ? `${name}: ${value}` : value;
    if (line.length > 0 && length + text.length > MAX_LINE) {
      yield { text: `${line.join(' | ')}\n`, whole: true };
      [line, length] = [[], 0];
    }
    if (text.length <= MAX_LINE) length += text.length + (line.push(text) > 1 ? 3 : 0);
    else yield { text: `${text}\n`, lead: name ? `${truncate(name, MAX_LEAD)}: ` : undefined };
  }
  if (line.length > 0) yield { text: `${line.join(' | ')}\n`, whole: true };
}
