import type { PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { shownIn } from '../office/symbol-fonts.js';
import { readAnnotations } from './annotations.js';
import { ligatureFixer } from './arabic-ligatures.js';
import { drawingOf, emptyDrawing } from './drawing.js';
import { layOut, type PageText } from './layout.js';
import type { TextRun } from './lines.js';
import { isScan } from './scans.js';
import { withMarks } from './text-marks.js';

/** Ligatures, and the joined shapes of Arabic letters. */
const PRESENTATION_FORMS = /[\ufb00-\ufdff\ufe70-\ufefc\u2f00-\u2fd5]+/g;
/** What the ligature becomes in a TeX document that macOS has saved again. */
const TEX_FF = /(?<=[A-Za-z])↵/g;
const EMPHASIS = /bold|black|heavy|demi|-medi\b|[-.]bd?\b|cmbx|italic|oblique/i;

type TextItem = Extract<
  Awaited<ReturnType<PDFPageProxy['getTextContent']>>['items'][number],
  { str: string }
>;

function angleOf({ transform, dir }: TextItem): number {
  const [a = 1, b = 0] = transform as number[];
  return Math.atan2(b, a) - (dir === 'ttb' ? Math.PI / 2 : 0);
}

function runOf(item: TextItem, text: string, font: string): TextRun {
  const [, , c = 0, d = 1, x = 0, y = 0] = item.transform as number[];
  const angle = angleOf(item);
  const left = x * Math.cos(angle) + y * Math.sin(angle);
  return {
    text: text
      .replace(PRESENTATION_FORMS, (forms) => forms.normalize('NFKC'))
      .replace(TEX_FF, 'ff')
      .replace(/[\uf020-\uf0ff]/g, (sign) =>
        shownIn(/wingdings(?!.?[23])|symbol/i.exec(font)?.[0], sign),
      ),
    left,
    right: left + (item.dir === 'ttb' ? item.height : item.width),
    y: x * Math.sin(angle) - y * Math.cos(angle),
    size: Math.hypot(c, d) || 1,
    isEmphasized: EMPHASIS.test(font),
  };
}

export async function readPage(page: PDFPageProxy): Promise<PageText> {
  const content = await page.getTextContent({ disableNormalization: true });
  const items = content.items.filter(
    (item): item is TextItem => 'str' in item && item.str.trim() !== '',
  );
  const angle = items.map(angleOf).sort((a, b) => a - b)[items.length >> 1] ?? 0;
  // A page whose drawing is damaged still has its text.
  const drawing = await drawingOf(page, angle).catch(emptyDrawing);
  const fontOf = (id: string): string =>
    page.commonObjs.has(id)
      ? ((page.commonObjs.get(id) as { name?: string } | null)?.name ?? '')
      : '';
  const withLigaturesFixed = ligatureFixer(drawing.glyphs);
  const runs = items.map((item) => ({
    ...runOf(item, withLigaturesFixed(item.str), fontOf(item.fontName)),
    glyphWidths: drawing.glyphWidths.get(item.fontName),
    isReversed: item.dir === 'rtl',
  }));
  const { values, areas } = await readAnnotations(page, angle);
  const marked = withMarks(runs, drawing.rules, areas);
  const [left = 0, bottom = 0, right = 0, top = 0] = page.view;
  const edges = [
    left * Math.sin(angle) - top * Math.cos(angle),
    right * Math.sin(angle) - bottom * Math.cos(angle),
  ];
  return {
    content: layOut(marked.runs, marked.rules),
    top: Math.min(...edges),
    bottom: Math.max(...edges),
    values,
    isScan: isScan(runs, drawing, (right - left) * (top - bottom)),
  };
}
