import { type Element, elementAt, elementsIn, findAll } from '../markup/element.js';
import { drawnTable, graphicsOf, linesOfShape } from '../office/drawings.js';
import { OfficePackage } from '../office/office-package.js';
import { type Block, type FormatReader, heading, oneLine, paragraph } from '../reading.js';
import { sourceOf } from '../source.js';

/** Placeholders that repeat on every slide. */
const FURNITURE = /^(sldNum|dt|ftr|hdr|sldImg)$/;

function roleOf(shape: Element): string {
  return elementAt(shape, 'nvSpPr', 'nvPr', 'ph')?.attributes.type ?? '';
}

/** Of a shape that is saved in two ways, only the first. */
function shapesIn(parent: Element): Element[] {
  return findAll(parent, 'sp', 'graphicFrame', 'Fallback').filter(
    (shape) => shape.name !== 'Fallback' && !FURNITURE.test(roleOf(shape)),
  );
}

async function* slideOf(file: OfficePackage, part: string, number: number): AsyncGenerator<Block> {
  const [slide] = await file.readElements(part, 'sld');
  if (!slide) throw new Error(`slide ${number} is missing`);
  const [links, graphics] = [await file.readLinks(part), await graphicsOf(file, part)];
  const shapes = shapesIn(slide);
  const titleShape = shapes.find((shape) => /^(title|ctrTitle)$/.test(roleOf(shape)));
  const title = oneLine(titleShape ? linesOfShape(titleShape, links).join(' ') : '');
  const blocks: Block[] = shapes.flatMap((shape) => {
    if (shape === titleShape) return [];
    if (shape.name === 'sp') {
      const lines = linesOfShape(shape, links);
      return lines.length > 0 ? [paragraph(lines.join('\n'))] : [];
    }
    return findAll(shape, 'graphicData')
      .flatMap((data) => elementsIn(data))
      .flatMap((graphic) =>
        graphic.name === 'tbl'
          ? drawnTable(graphic, links)
          : (graphics.get(graphic.attributes.dm ?? graphic.attributes.id ?? '') ?? []),
      );
  });
  const notes = (await file.readRelations(part)).find(({ kind }) => kind === 'notesSlide');
  const lines = (await file.readElements(notes?.path, 'notes'))
    .flatMap(shapesIn)
    .flatMap((shape) => linesOfShape(shape));
  if (lines.length > 0) blocks.push(paragraph(`Notes: ${lines.join('\n')}`));
  if (title === '' && blocks.length === 0) return;
  const isHidden = /^(0|false)$/.test(slide.attributes.show ?? '');
  yield heading(1, (title || `Slide ${number}`) + (isHidden ? ' (hidden slide)' : ''));
  yield* blocks;
}

/** Reads a presentation, with a page for each slide. The packages for it give only flat text. */
export const read: FormatReader = async function* (request, report) {
  const file = await OfficePackage.open(sourceOf(request));
  try {
    const main = await file.findMainPart();
    const paths = new Map((await file.readRelations(main)).map(({ id, path }) => [id, path]));
    const slides = elementsIn((await file.readElements(main, 'sldIdLst'))[0]);
    report.pageCount = slides.length;
    for (const [index, { attributes }] of slides.entries()) {
      report.progress = index / slides.length;
      for await (const block of slideOf(file, paths.get(attributes.id ?? '') ?? '', index + 1))
        yield { ...block, page: index + 1 };
    }
  } finally {
    file.close();
  }
};
