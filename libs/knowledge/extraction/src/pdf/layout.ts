import { inReadingOrder } from './columns.js';
import type { Rule } from './drawing.js';
import { linesOf, type TextRun } from './lines.js';
import { flattened } from './paragraph-builder.js';
import { type Table, withTables } from './tables.js';

export interface PageText {
  /** Stretches of lines, and the tables between them. */
  readonly content: (TextRun[] | Table)[];
  /** The page's edges, in the coordinates of its text. */
  readonly top: number;
  readonly bottom: number;
  /** What was filled in. */
  readonly values: string[];
  /** It is a picture, with no more text than a scanner or a fax stamps on one. */
  readonly isScan: boolean;
}

export function layOut(runs: readonly TextRun[], rules: readonly Rule[]): PageText['content'] {
  return withTables(linesOf(runs, rules), rules).map((part) =>
    Array.isArray(part) ? inReadingOrder(part).map(flattened) : part,
  );
}

/** The lines that are in no table. */
export function proseOf({ content }: PageText): TextRun[] {
  return content.flatMap((part) => (Array.isArray(part) ? part : []));
}
