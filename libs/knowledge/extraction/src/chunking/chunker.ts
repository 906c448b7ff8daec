import { type Block, oneLine, truncate } from '../reading.js';
import { chooseCut, MAX_CHUNK, OVERLAP } from './choose-cut.js';
import { type TextUnit, unitsOf } from './text-unit.js';

const MAX_TITLE = 300;

export interface TextSlice {
  /** The document's text from the last cut to this one, exactly. */
  readonly source: string;
  /** The source, trimmed, after the overlap that it repeats from the chunk before. */
  readonly content: string;
  /** The headings above it, such as `{ h1: 'Billing', h2: 'Refunds' }`. */
  readonly headers: Record<string, string>;
  readonly page: number | null;
  readonly opensSection: boolean;
}

/** The last words of a text, or in a script with no spaces its last characters. */
function tailOf(text: string): string {
  const tail = text.slice(-OVERLAP);
  return tail.slice(/\s(?=\S)/.exec(tail)?.index ?? 0).replace(/^(\s+|[\udc00-\udfff])/, '');
}

/**
 * Cuts a stream of blocks into chunks. None reaches across a heading or into another page.
 * LangChain's splitters need the whole text in memory, and know no pages.
 */
export class Chunker {
  private readonly units: TextUnit[] = [];
  private length = 0;
  private headers: Record<string, string> = {};
  private page: number | null = null;
  /** The level of the last heading, while no text has followed it. */
  private bareHeading?: number;
  private opensSection = true;
  private overlap = '';
  /** The leads that earlier chunks of this section have had. */
  private readonly leads = new Set<string>();

  *addBlock(block: Block): Generator<TextSlice> {
    const { heading, page = null } = block;
    const isSubheading = heading && heading.level > (this.bareHeading ?? Infinity);
    if (page !== this.page || (heading && !isSubheading)) yield* this.finish();
    this.page = page;
    if (heading) this.enterSection(heading);
    else if (block.text.trim() !== '') this.bareHeading = undefined;
    for (const unit of unitsOf(block)) {
      this.units.push(unit);
      this.length += unit.text.length;
      while (this.length > 2 * MAX_CHUNK) yield this.takeSlice();
    }
  }

  *finish(): Generator<TextSlice> {
    while (this.units.length > 0) yield this.takeSlice();
    this.overlap = '';
  }

  private enterSection({ level, title }: NonNullable<Block['heading']>): void {
    const above = Object.entries(this.headers).filter(([name]) => name < `h${level}`);
    this.headers = {
      ...Object.fromEntries(above),
      [`h${level}`]: truncate(oneLine(title), MAX_TITLE),
    };
    this.bareHeading = level;
    this.leads.clear();
    this.opensSection = true;
  }

  private takeSlice(): TextSlice {
    const units = this.units.splice(0, chooseCut(this.units, this.length));
    const source = units.map(({ text }) => text).join('');
    this.length -= source.length;
    const { headers, page, opensSection } = this;
    if (source.trim() === '') return { source, content: '', headers, page, opensSection };

    const content = (this.getOverlapText(units[0], MAX_CHUNK - source.length) + source).trim();
    this.overlap = units.at(-1)?.whole ? '' : tailOf(source);
    // A table may go on after a page's footer, or after a value that had a lead of its own.
    for (const { lead } of units) if (lead) this.leads.add(lead);
    this.opensSection = false;
    return { source, content, headers, page, opensSection };
  }

  private getOverlapText(first: TextUnit | undefined, room: number): string {
    const overlap = first?.whole ? '' : this.overlap;
    const lead =
      first?.lead &&
      !first.opensTable &&
      this.leads.has(first.lead) &&
      !first.text.startsWith(first.lead)
        ? first.lead
        : '';
    if (lead.length + overlap.length <= room) return lead + overlap;
    return `${truncate(lead, room - 1)}\n`;
  }
}
