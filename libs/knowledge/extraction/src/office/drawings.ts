// DrawingML: the text, tables, charts and diagrams that Word, Excel and PowerPoint share.
import { type Element, elementAt, elementsIn, findAll, textIn } from '../markup/element.js';
import { officeEquation } from '../markup/equations.js';
import { link, markStruck, withInlineMarks } from '../markup/inline.js';
import { markSuperscript } from '../markup/superscripts.js';
import { type Block, oneLine, paragraph } from '../reading.js';
import { tableBlocks } from '../tables/grid.js';
import { formatNumber } from './cell-formatter.js';
import type { OfficePackage } from './office-package.js';
import { numeral } from './word-styles.js';

/** The addresses of a part's links, by their ids. */
export type Links = ReadonlyMap<string | undefined, string>;

const NO_LINKS: Links = new Map();

function runText(run: Element, links: Links): string {
  if (run.name === 'br') return '\n';
  if (run.name === 'oMath') return officeEquation(run);
  if (run.name === 'Fallback') return '';
  const settings = elementAt(run, 'rPr');
  const { strike = 'noStrike', baseline } = settings?.attributes ?? {};
  const plain = textIn(elementAt(run, 't'));
  const text = parseFloat(baseline ?? '') > 0 ? markSuperscript(plain) : plain;
  const address = links.get(elementAt(settings, 'hlinkClick')?.attributes.id);
  return link(strike === 'noStrike' ? text : markStruck(text), address);
}

/** The paragraphs of a shape or a cell, with their bullets and numbers. */
export function linesOfShape(shape: Element, links = NO_LINKS): string[] {
  const counts: number[] = [];
  return findAll(shape, 'p').flatMap((line) => {
    const runs = findAll(line, 'r', 'fld', 'br', 'oMath', 'Fallback');
    const text = withInlineMarks(runs.map((run) => runText(run, links)).join('')).trim();
    if (text === '') return [];
    const settings = elementAt(line, 'pPr');
    const level = Math.max(0, Math.min(8, Math.floor(Number(settings?.attributes.lvl)) || 0));
    const numbering = elementAt(settings, 'buAutoNum')?.attributes;
    counts.length = numbering ? level + 1 : level;
    if (!numbering) return elementAt(settings, 'buChar') ? `- ${text}` : text;
    const number = (counts[level] ?? (Number(numbering.startAt) || 1) - 1) + 1;
    counts[level] = number;
    const [, kind, size] = /^(alpha|roman)(L|U)c/.exec(numbering.type ?? '') ?? [];
    const format =
      kind && (size === 'U' ? 'upper' : 'lower') + (kind === 'alpha' ? 'Letter' : 'Roman');
    return `${numeral(number, format)}. ${text}`;
  });
}

export function drawnTable(table: Element, links: Links): Block[] {
  const grid: string[][] = [];
  for (const row of elementsIn(table, 'tr')) {
    const cells = elementsIn(row, 'tc').map((cell, column) => {
      if (/^(1|true)$/.test(cell.attributes.vMerge ?? '')) return grid.at(-1)?.[column] ?? '';
      return linesOfShape(cell, links).join(' ');
    });
    grid.push(cells);
  }
  return [...tableBlocks(grid)];
}

/** The values that a chart saved from its sheet, by their position. */
function pointsOf(data: Element | undefined): Map<number, string> {
  const points = new Map<number, string>();
  if (!data) return points;
  const pattern = textIn(findAll(data, 'formatCode')[0]);
  for (const point of findAll(data, 'pt')) {
    const value = textIn(elementAt(point, 'v'));
    const isNumber = pattern !== '' && value !== '' && Number.isFinite(Number(value));
    const shown = isNumber ? formatNumber(Number(value), pattern, false) : value;
    const index = Number(point.attributes.idx);
    // Categories on several levels list the innermost first.
    points.set(index, `${shown} ${points.get(index) ?? ''}`.trim());
  }
  return points;
}

function labelOf(label: Element | undefined): string {
  if (!label) return '';
  return oneLine([...linesOfShape(label), ...findAll(label, 'v').map(textIn)].join(' '));
}

/** A chart's titles, and its figures as a table with a column for each series. */
function chartBlocks(chart: Element): Block[] {
  const titles = findAll(chart, 'title').map(labelOf).filter(Boolean);
  const tables = new Map<string, string[][]>();
  for (const series of findAll(chart, 'ser')) {
    const names = pointsOf(elementAt(series, 'cat') ?? elementAt(series, 'xVal'));
    const values = pointsOf(elementAt(series, 'val') ?? elementAt(series, 'yVal'));
    const indexes = [...(names.size > 0 ? names : values).keys()].sort((a, b) => a - b);
    const categories = indexes.map((index) => names.get(index) ?? String(index + 1));
    // Only series with the same categories can share a table.
    const key = JSON.stringify(categories);
    const grid = tables.get(key) ?? ['', ...categories].map((name) => [name]);
    tables.set(key, grid);
    grid[0]?.push(labelOf(elementAt(series, 'tx')) || 'Value');
    indexes.forEach((index, row) => grid[row + 1]?.push(values.get(index) ?? ''));
  }
  const title = titles.length > 0 ? `Chart: ${titles.join('; ')}` : 'Chart';
  if (tables.size === 0) return titles.length > 0 ? [paragraph(title)] : [];
  return [...tables.values()].flatMap((grid) => [...tableBlocks([[title], ...grid])]);
}

/** The charts and diagrams that a part refers to, by their ids. */
export async function graphicsOf(file: OfficePackage, part: string): Promise<Map<string, Block[]>> {
  const graphics = new Map<string, Block[]>();
  for (const { id, kind, path } of await file.readRelations(part)) {
    if (kind === 'chart' || kind === 'chartEx')
      graphics.set(id, (await file.readElements(path, 'chart')).flatMap(chartBlocks));
    if (kind === 'diagramData') {
      const points = await file.readElements(path, 'pt');
      graphics.set(id, points.flatMap((point) => linesOfShape(point)).map(paragraph));
    }
  }
  return graphics;
}
