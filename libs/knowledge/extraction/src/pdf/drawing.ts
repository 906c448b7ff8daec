import { AnnotationMode, OPS, type PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';

/** In points. A box that is thinner than this is a line. */
const MAX_RULE_WIDTH = 3;
const MIN_RULE_LENGTH = 4;
/** A page with more has a map or a plot, and no table. */
const MAX_RULES = 5000;
const STROKES: readonly unknown[] = [
  OPS.stroke,
  OPS.closeStroke,
  OPS.fillStroke,
  OPS.eoFillStroke,
  OPS.closeFillStroke,
];
/** How many numbers follow each of a path's commands: move, line, two curves and close. */
const PATH_OPERANDS = [2, 2, 6, 4, 0];

type Matrix = readonly number[];

/** A straight line, in the coordinates of `TextRun`. */
export interface Rule {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** What a page draws, apart from where its text is. */
export interface Drawing {
  readonly rules: Rule[];
  /** The area that images cover, from the transforms that scale them, without decoding any. */
  imageArea: number;
  pathCount: number;
  /** The text of each glyph, in the order of drawing. */
  readonly glyphs: string[];
  /** By font and by text, in font sizes. */
  readonly glyphWidths: Map<string, Map<string, number>>;
}

function multiply(
  [a = 1, b = 0, c = 0, d = 1, e = 0, f = 0]: Matrix,
  [g = 1, h = 0, i = 0, j = 1, k = 0, l = 0]: Matrix,
): Matrix {
  return [
    a * g + c * h,
    b * g + d * h,
    a * i + c * j,
    b * i + d * j,
    a * k + c * l + e,
    b * k + d * l + f,
  ];
}

/** Turns page coordinates so that text at that angle runs to the right, with y growing downwards. */
export function uprightMatrix(angle: number): Matrix {
  return [Math.cos(angle), Math.sin(angle), Math.sin(angle), -Math.cos(angle), 0, 0];
}

/** The box around points that are given as x, y, x, y and so on. */
export function boundsOf(coordinates: readonly number[], matrix: Matrix = []): Rule {
  const points = coordinates.flatMap((x, at) =>
    at % 2 === 0 ? [multiply(matrix, [1, 0, 0, 1, x, coordinates[at + 1] ?? 0]).slice(4)] : [],
  );
  const [xs, ys] = [points.map(([x = 0]) => x), points.map(([, y = 0]) => y)];
  return {
    left: Math.min(...xs),
    right: Math.max(...xs),
    top: Math.min(...ys),
    bottom: Math.max(...ys),
  };
}

export function emptyDrawing(): Drawing {
  return { rules: [], imageArea: 0, pathCount: 0, glyphs: [], glyphWidths: new Map() };
}

/** A stroked path's straight sides, or a filled path's parts that are as thin as a line. */
function* rulesOf(path: ArrayLike<number>, matrix: Matrix, isStroked: boolean): Generator<Rule> {
  const outlines: Matrix[][] = [];
  for (let at = 0; at < path.length; at += 1 + (PATH_OPERANDS[path[at] ?? 0] ?? 0)) {
    const point = multiply(matrix, [1, 0, 0, 1, path[at + 1] ?? 0, path[at + 2] ?? 0]).slice(4);
    const open = outlines.at(-1);
    if (path[at] === 0) outlines.push([point]);
    else if (path[at] === 1) open?.push(point);
    else if (path[at] === 4) open?.push(open[0] ?? point);
    else return;
  }
  const shapes = isStroked
    ? outlines.flatMap((points) => points.slice(1).map((_, at) => points.slice(at, at + 2)))
    : outlines;
  for (const points of shapes.filter(({ length }) => length < 10)) {
    const rule = boundsOf(points.flat());
    const sides = [rule.right - rule.left, rule.bottom - rule.top];
    if (Math.min(...sides) <= MAX_RULE_WIDTH && Math.max(...sides) >= MIN_RULE_LENGTH) yield rule;
  }
}

/** `angle` is that of most of the page's text. */
export async function drawingOf(page: PDFPageProxy, angle: number): Promise<Drawing> {
  const { fnArray, argsArray } = await page.getOperatorList({
    annotationMode: AnnotationMode.DISABLE,
  });
  const drawing = emptyDrawing();
  let widths = new Map<string, number>();
  const saved: Matrix[] = [];
  let matrix = uprightMatrix(angle);
  for (const [index, operator] of fnArray.entries()) {
    const args = argsArray[index] as unknown[];
    if (operator === OPS.save) saved.push(matrix);
    else if (operator === OPS.restore || operator === OPS.paintFormXObjectEnd)
      matrix = saved.pop() ?? matrix;
    else if (operator === OPS.paintFormXObjectBegin) {
      saved.push(matrix);
      matrix = multiply(matrix, (args[0] ?? []) as Matrix);
    } else if (operator === OPS.transform) {
      matrix = multiply(matrix, args as Matrix);
      const [a = 1, b = 0, c = 0, d = 1] = matrix;
      if (fnArray[index + 1] !== OPS.transform) drawing.imageArea += Math.abs(a * d - b * c);
    } else if (operator === OPS.setFont) {
      widths = drawing.glyphWidths.get(args[0] as string) ?? new Map<string, number>();
      drawing.glyphWidths.set(args[0] as string, widths);
    } else if (operator === OPS.showText) {
      for (const glyph of args[0] as ({ unicode?: string; width: number } | null)[]) {
        if (!glyph?.unicode) continue;
        drawing.glyphs.push(glyph.unicode);
        if (glyph.width > 0) widths.set(glyph.unicode, glyph.width / 1000);
      }
    } else if (operator === OPS.constructPath && args[0] !== OPS.endPath) {
      drawing.pathCount++;
      const [path] = args[1] as (ArrayLike<number> | null)[];
      if (path && drawing.rules.length <= MAX_RULES)
        for (const rule of rulesOf(path, matrix, STROKES.includes(args[0])))
          drawing.rules.push(rule);
    }
  }
  if (drawing.rules.length > MAX_RULES) drawing.rules.length = 0;
  return drawing;
}
