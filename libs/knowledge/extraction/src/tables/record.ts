import { type Block, truncate } from '../reading.js';

const MAX_LINE = 1000;
const MAX_LEAD = 200;

export interface RecordField {
  readonly name: string;
  value: string;
}

/** A row as `Name: value | Name: value`. A long one takes several lines, and no value loses its name. */
export function* recordBlocks(fields: readonly RecordField[]): Generator<Block> {
  let line = '';
  for (const { name, value } of fields) {
    const text = name ? `${name}: ${value}` : value;
    if (line && line.length + text.length > MAX_LINE) {
      yield { text: `${line}\n`, whole: true };
      line = '';
    }
    if (text.length <= MAX_LINE) line += line ? ` | ${text}` : text;
    else yield { text: `${text}\n`, lead: name ? `${truncate(name, MAX_LEAD)}: ` : undefined };
  }
  if (line) yield { text: `${line}\n`, whole: true };
}
