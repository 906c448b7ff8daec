import { type Block, clipped, oneLine } from '../reading.js';
import { chooseCut, MAX_CHUNK, OVERLAP } from './choose-cut.js';
import { type Unit, unitsOf } from './units.js';

const MAX_TITLE = 300;

export interface Cut {
  /** The document's text from the last cut to this one, exactly. */
  readonly source: string;
  /** The same without its outer white space, after what it repeats from before. */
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

/** Cuts a stream of blocks into chunks. None reaches across a heading or into another page. */
export class Chunker {
  private readonly units: Unit[] = [];
  private length = 0;
  private headers: Record<string, string> = {};
  private page: number | null = null;
  /** The level of the last heading, while no text has followed it. */
  private bareHeading?: number;
  private opensSection = true;
  private overlap = '';
  private lastLead?: string;

  *add(block: Block): Generator<Cut> {
    const { heading, page = null } = block;
    const isSubheading = heading && heading.level > (this.bareHeading ?? Infinity);
    if (page !== this.page || (heading && !isSubheading)) yield* this.finish();
    this.page = page;
    if (heading) this.enter(heading);
    else if (block.text.trim() !== '') this.bareHeading = undefined;
    for (const unit of unitsOf(block)) {
      this.units.push(unit);
      this.length += unit.text.length;
      while (this.length > 2 * MAX_CHUNK) yield this.cut();
    }
  }

  *finish(): Generator<Cut> {
    while (this.units.length > 0) yield this.cut();
    this.overlap = '';
  }

  private enter({ level, title }: NonNullable<Block['heading']>): void {
    const above = Object.entries(this.headers).filter(([name]) => name < `h${level}`);
    this.headers = {
      ...Object.fromEntries(above),
      [`h${level}`]: clipped(oneLine(title), MAX_TITLE),
    };
    this.bareHeading = level;
    this.opensSection = true;
  }

  private cut(): Cut {
    const units = this.units.splice(0, chooseCut(this.units, this.length));
    const source = units.map(({ text }) => text).join('');
    this.length -= source.length;
    const { headers, page, opensSection } = this;
    if (source.trim() === '') return { source, content: '', headers, page, opensSection };

    const content = (this.repeatedBefore(units[0], MAX_CHUNK - source.length) + source).trim();
    this.overlap = units.at(-1)?.whole ? '' : tailOf(source);
    this.lastLead = units.at(-1)?.lead;
    this.opensSection = false;
    return { source, content, headers, page, opensSection };
  }

  private repeatedBefore(first: Unit | undefined, room: number): string {
    const overlap = first?.whole ? '' : this.overlap;
    const lead = first?.lead === this.lastLead ? (first?.lead ?? '') : '';
    if (lead.length + overlap.length <= room) return lead + overlap;
    return `${clipped(lead, room - 1)}\n`;
  }
}
