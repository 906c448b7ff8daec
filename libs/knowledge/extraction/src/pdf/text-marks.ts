// A PDF does not say that text is struck out or is a link. It draws a line, or lays an area over it.
import { link, markStruck } from '../markup/inline.js';
import type { Rule } from './drawing.js';
import type { TextRun } from './lines.js';

/** In font sizes: how high above the baseline a line strikes, and how far it may overshoot. */
const STRIKE = { lowest: 0.15, highest: 0.5, thickest: 0.2, overshoot: 0.7 };
/** In font sizes, for a character whose glyph is unknown. */
const USUAL_WIDTH = 0.5;

/** An annotation's area. Without an address, it strikes its text out. */
export interface MarkedArea extends Rule {
  readonly address?: string;
}

export interface MeasuredRun extends TextRun {
  /** The widths of its font's glyphs, in font sizes. */
  readonly glyphWidths?: ReadonlyMap<string, number>;
  readonly isReversed: boolean;
}

function overlaps(a: Pick<Rule, 'left' | 'right'>, b: Pick<Rule, 'left' | 'right'>): boolean {
  return a.left < b.right && b.left < a.right;
}

function crossesMiddle(rule: Rule, run: TextRun): boolean {
  const height = (run.y - (rule.top + rule.bottom) / 2) / run.size;
  return (
    height > STRIKE.lowest &&
    height < STRIKE.highest &&
    rule.bottom - rule.top < STRIKE.thickest * run.size &&
    overlaps(rule, run)
  );
}

/** A chart's or a form's line may cross text too, but it goes on beyond it. */
function isStrike(rule: Rule, runs: readonly TextRun[]): boolean {
  const crossed = runs.filter((run) => crossesMiddle(rule, run));
  const covered = crossed.reduce(
    (sum, { left, right }) => sum + Math.min(right, rule.right) - Math.max(left, rule.left),
    0,
  );
  return (
    crossed.some(({ left, size }) => left < rule.left + STRIKE.overshoot * size) &&
    crossed.some(({ right, size }) => right > rule.right - STRIKE.overshoot * size) &&
    covered > (rule.right - rule.left) / 2
  );
}

/** Where the middle of each character is. Justified text has its slack in the spaces. */
function centresOf(run: MeasuredRun, characters: readonly string[]): number[] {
  const widths = characters.map(
    (one) => (run.glyphWidths?.get(one) ?? (one === ' ' ? 0 : USUAL_WIDTH)) * run.size,
  );
  const [natural, length] = [widths.reduce((sum, width) => sum + width, 0), run.right - run.left];
  const spaces = length > natural ? characters.filter((one) => one === ' ').length : 0;
  let offset = 0;
  return widths.map((own, at) => {
    const width =
      spaces > 0
        ? own + (characters[at] === ' ' ? (length - natural) / spaces : 0)
        : (own * length) / natural;
    offset += width;
    return run.isReversed ? run.right - offset + width / 2 : run.left + offset - width / 2;
  });
}

function markedText(run: MeasuredRun, areas: readonly MarkedArea[]): string {
  const characters = Array.from(run.text);
  const stretches: { text: string; address?: string }[] = [];
  centresOf(run, characters).forEach((x, at) => {
    const over = areas.filter(({ left, right }) => left <= x && x <= right);
    const address = over.find((area) => area.address)?.address;
    const character = characters[at] ?? '';
    const text = over.some((area) => !area.address) ? markStruck(character) : character;
    const last = stretches.at(-1);
    if (last && last.address === address) last.text += text;
    else stretches.push({ text, address });
  });
  // An address that is written out needs no second copy, also where it wraps.
  const isSpelledOut = (text: string, address = ''): boolean =>
    /[/.@]/.test(text) && address.includes(text.trim().replace(/[.,;)]$/, ''));
  return stretches
    .map(({ text, address }) => (isSpelledOut(text, address) ? text : link(text, address)))
    .join('');
}

/** Marks struck text and links. The rules that it returns are those that strike nothing. */
export function withMarks(
  runs: readonly MeasuredRun[],
  rules: readonly Rule[],
  areas: readonly MarkedArea[],
): { runs: TextRun[]; rules: Rule[] } {
  const strikes = new Set(rules.filter((rule) => isStrike(rule, runs)));
  const lines = [...strikes];
  return {
    runs: runs.map((run) => {
      const middle = run.y - run.size / 3;
      const own = [
        ...lines.filter((rule) => crossesMiddle(rule, run)),
        ...areas.filter((area) => area.top < middle && middle < area.bottom && overlaps(area, run)),
      ];
      const { left, right, y, size, isEmphasized } = run;
      const text = own.length > 0 ? markedText(run, own) : run.text;
      return { text, left, right, y, size, isEmphasized };
    }),
    rules: rules.filter((rule) => !strikes.has(rule)),
  };
}

/** Makes one mark of those that a line's end or a change of font has parted. */
export function joinMarks(text: string): string {
  let joined = text.replaceAll('~~ ~~', ' ');
  for (let before = ''; joined !== before && joined.includes('](');) {
    before = joined;
    joined = joined.replace(/\]\(([^\s)]+)\)( ?)\[([^[\]]*\]\(\1\))/g, '$2$3');
  }
  return joined;
}
