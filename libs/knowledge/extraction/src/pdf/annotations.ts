import type { PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';

interface Annotation {
  readonly subtype?: string;
  readonly contentsObj?: { str: string };
  readonly fieldName?: string;
  readonly fieldValue?: unknown;
  /** Of a list or a drop-down. Its value is a list of their `exportValue`s. */
  readonly options?: { exportValue: unknown; displayValue: unknown }[];
  readonly password?: boolean;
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

/** The text of form fields and typed annotations, which is not part of the page's own text. */
export async function entriesOn(page: PDFPageProxy): Promise<string[]> {
  const texts = ((await page.getAnnotations()) as Annotation[]).map(textOf).filter(Boolean);
  return [...new Set(texts)].map((text) => `${text}\n`);
}
