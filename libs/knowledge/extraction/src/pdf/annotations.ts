import type { PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { boundsOf, uprightMatrix } from './drawing.js';
import type { MarkedArea } from './text-marks.js';

const MAX_AREAS = 2000;

interface Annotation {
  readonly subtype?: string;
  readonly contentsObj?: { str: string };
  readonly fieldName?: string;
  readonly fieldValue?: unknown;
  /** Of a list or a drop-down. Its value is a list of their `exportValue`s. */
  readonly options?: { exportValue: unknown; displayValue: unknown }[];
  readonly password?: boolean;
  readonly url?: string;
  readonly rect: number[];
  /** Four corners for each line of text that it covers. */
  readonly quadPoints?: Float32Array | null;
}

function textOf(annotation: Annotation): string {
  const { subtype, contentsObj, fieldName = '', fieldValue, options, password } = annotation;
  if (subtype === 'FreeText') return contentsObj?.str.trim() ?? '';
  if (password || fieldValue === 'Off') return '';
  const shown = [fieldValue]
    .flat()
    .map(
      (value) => options?.find(({ exportValue }) => exportValue === value)?.displayValue ?? value,
    )
    .filter((value) => typeof value === 'string' && value.trim() !== '');
  return shown.length > 0 ? `${fieldName}: ${shown.join(', ')}` : '';
}

function areasOf({ subtype, url, rect, quadPoints }: Annotation, angle: number): MarkedArea[] {
  if (subtype !== 'StrikeOut' && !(subtype === 'Link' && url)) return [];
  const corners = [...(quadPoints ?? rect)].slice(0, 8 * MAX_AREAS);
  return Array.from({ length: Math.ceil(corners.length / 8) }, (_, at) => ({
    ...boundsOf(corners.slice(8 * at, 8 * at + 8), uprightMatrix(angle)),
    address: url,
  }));
}

/**
 * `values` are the texts of form fields and typed annotations, which are not part of the page's own
 * text. `angle` is that of most of the page's text.
 */
export async function readAnnotations(
  page: PDFPageProxy,
  angle: number,
): Promise<{ values: string[]; areas: MarkedArea[] }> {
  const annotations = (await page.getAnnotations()) as Annotation[];
  return {
    values: [...new Set(annotations.map(textOf).filter(Boolean))].map((text) => `${text}\n`),
    areas: annotations.flatMap((annotation) => areasOf(annotation, angle)).slice(0, MAX_AREAS),
  };
}
